# The JSON routes under /v1. Uploads and downloads are plain files, and are routed by the clinic service itself.
type: google.api.Service
config_version: 3
http:
  rules:
    - {selector: ambula.v1.AccessService.GetLogInOptions, get: "/v1/login"}
    - {selector: ambula.v1.AccessService.CreateFirstAdministrator, post: "/v1/setup", body: "*"}
    - {selector: ambula.v1.AccessService.LogIn, post: "/v1/login", body: "*"}
    - {selector: ambula.v1.AccessService.LogOut, post: "/v1/logout", body: "*"}
    - {selector: ambula.v1.AccessService.GetCurrentUser, get: "/v1/me"}
    - {selector: ambula.v1.AccessService.ChangePassword, post: "/v1/me/password", body: "*"}
    - {selector: ambula.v1.AccessService.ListUsers, get: "/v1/users"}
    - {selector: ambula.v1.AccessService.CreateUser, post: "/v1/users", body: "*"}
    - {selector: ambula.v1.AccessService.UpdateUser, put: "/v1/users/{user.user_id}", body: "*"}
    - {selector: ambula.v1.AccessService.ListTokens, get: "/v1/tokens"}
    - {selector: ambula.v1.AccessService.CreateToken, post: "/v1/tokens", body: "*"}
    - {selector: ambula.v1.AccessService.RevokeToken, delete: "/v1/tokens/{token_id}"}
    - {selector: ambula.v1.AccessService.ListAuditEntries, get: "/v1/audit"}
    - {selector: ambula.v1.ClinicService.ListPatients, get: "/v1/patients"}
    - {selector: ambula.v1.ClinicService.GetPatient, get: "/v1/patients/{patient_id}"}
    - {selector: ambula.v1.ClinicService.CreatePatient, post: "/v1/patients", body: "patient"}
    - {selector: ambula.v1.ClinicService.UpdatePatient, put: "/v1/patients/{patient.patient_id}", body: "patient"}
    - {selector: ambula.v1.ClinicService.ErasePatient, delete: "/v1/patients/{patient_id}"}
    - {selector: ambula.v1.ClinicService.ListScreeningQuestions, get: "/v1/screening-questions"}
    - {selector: ambula.v1.ClinicService.ListPrescriptions, get: "/v1/patients/{patient_id}/prescriptions"}
    - {selector: ambula.v1.ClinicService.GetPrescriptionTemplate, get: "/v1/patients/{patient_id}/prescription-template"}
    - {selector: ambula.v1.ClinicService.SavePrescription, post: "/v1/patients/{patient_id}/prescriptions", body: "*"}
    - {selector: ambula.v1.ClinicService.PreviewPrescription, post: "/v1/patients/{patient_id}/prescription-preview", body: "*"}
    - {selector: ambula.v1.ClinicService.ListStations, get: "/v1/stations"}
    - {selector: ambula.v1.ClinicService.StartSession, post: "/v1/patients/{patient_id}/sessions", body: "*"}
    - {selector: ambula.v1.ClinicService.ListSessions, get: "/v1/patients/{patient_id}/sessions"}
    - {selector: ambula.v1.ClinicService.GetSession, get: "/v1/sessions/{session_id}"}
    - {selector: ambula.v1.ClinicService.WatchSession, get: "/v1/sessions/{session_id}/watch"}
    - {selector: ambula.v1.ClinicService.SuperviseSession, post: "/v1/sessions/{session_id}/supervise", body: "*"}
    - {selector: ambula.v1.ClinicService.ChangeSession, post: "/v1/sessions/{session_id}/change", body: "*"}
    - {selector: ambula.v1.ClinicService.TestMuscle, post: "/v1/sessions/{session_id}/test", body: "*"}
    - {selector: ambula.v1.ClinicService.EndSession, post: "/v1/sessions/{session_id}/end", body: "*"}
    - {selector: ambula.v1.ClinicService.EmergencyStop, post: "/v1/stop", body: "*"}
    - {selector: ambula.v1.ClinicService.GetBoard, get: "/v1/board"}
    - {selector: ambula.v1.AnalysisService.ListAnalyses, get: "/v1/analyses"}
    - {selector: ambula.v1.AnalysisService.GetAnalysis, get: "/v1/analyses/{family}/{name}"}
    - {selector: ambula.v1.AnalysisService.ListUploads, get: "/v1/uploads"}
    - {selector: ambula.v1.AnalysisService.GetUpload, get: "/v1/uploads/{upload_id}"}
    - {selector: ambula.v1.AnalysisService.DeleteUpload, delete: "/v1/uploads/{upload_id}"}
    - {selector: ambula.v1.AnalysisService.SubmitJob, post: "/v1/jobs", body: "*"}
    - {selector: ambula.v1.AnalysisService.ListJobs, get: "/v1/jobs"}
    - {selector: ambula.v1.AnalysisService.GetJob, get: "/v1/jobs/{job_id}"}
    - {selector: ambula.v1.AnalysisService.WatchJob, get: "/v1/jobs/{job_id}/watch"}
    - {selector: ambula.v1.AnalysisService.CancelJob, post: "/v1/jobs/{job_id}/cancel", body: "*"}
    - {selector: ambula.v1.AnalysisService.DeleteJob, delete: "/v1/jobs/{job_id}"}
