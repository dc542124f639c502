package auth

import (
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1alpha"
	"google.golang.org/grpc/status"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// rule says who may call a method. The zero rule allows nobody.
type rule struct {
	isPublic bool
	// least is the least role of an account that may, if any may.
	least    pb.Role
	services []string
}

var (
	public         = rule{isPublic: true}
	anyAccount     = only().from(pb.Role_ROLE_RESEARCHER)
	therapists     = only().from(pb.Role_ROLE_THERAPIST)
	administrators = only().from(pb.Role_ROLE_ADMINISTRATOR)
)

func only(services ...string) rule { return rule{services: append(services, Local)} }

func (r rule) from(least pb.Role) rule { return rule{least: least, services: r.services} }

func (r rule) and(services ...string) rule { return only(services...).from(r.least) }

func (r rule) check(c Caller) error {
	switch hasRole := r.least != pb.Role_ROLE_UNSPECIFIED; {
	case hasRole && c.Is(r.least), slices.Contains(r.services, c.Service):
		return nil
	case hasRole:
		return status.Errorf(codes.PermissionDenied, "this needs the role of %s; ask an administrator", RoleName(r.least))
	default:
		return status.Error(codes.PermissionDenied, "only ambula's own services may do this; use ClinicService, or the console")
	}
}

// RoleName is a role in one word, such as "therapist".
func RoleName(role pb.Role) string {
	return strings.ToLower(strings.TrimPrefix(role.String(), "ROLE_"))
}

var policy = map[string]rule{
	grpc_health_v1.Health_Check_FullMethodName:                                   public,
	grpc_health_v1.Health_List_FullMethodName:                                    public,
	grpc_health_v1.Health_Watch_FullMethodName:                                   public,
	grpc_reflection_v1.ServerReflection_ServerReflectionInfo_FullMethodName:      public,
	grpc_reflection_v1alpha.ServerReflection_ServerReflectionInfo_FullMethodName: public,

	pb.AccessService_GetLogInOptions_FullMethodName:          public,
	pb.AccessService_CreateFirstAdministrator_FullMethodName: public,
	pb.AccessService_LogIn_FullMethodName:                    public,
	pb.AccessService_LogOut_FullMethodName:                   anyAccount,
	pb.AccessService_GetCurrentUser_FullMethodName:           anyAccount,
	pb.AccessService_ChangePassword_FullMethodName:           anyAccount,
	pb.AccessService_ListTokens_FullMethodName:               anyAccount,
	pb.AccessService_CreateToken_FullMethodName:              anyAccount,
	pb.AccessService_RevokeToken_FullMethodName:              anyAccount,
	pb.AccessService_ListUsers_FullMethodName:                administrators,
	pb.AccessService_CreateUser_FullMethodName:               administrators,
	pb.AccessService_UpdateUser_FullMethodName:               administrators,
	pb.AccessService_ListAuditEntries_FullMethodName:         administrators,

	pb.ClinicService_EmergencyStop_FullMethodName:           anyAccount,
	pb.ClinicService_ListPatients_FullMethodName:            anyAccount,
	pb.ClinicService_GetPatient_FullMethodName:              anyAccount,
	pb.ClinicService_ListScreeningQuestions_FullMethodName:  anyAccount,
	pb.ClinicService_ListPrescriptions_FullMethodName:       anyAccount,
	pb.ClinicService_ListStations_FullMethodName:            anyAccount,
	pb.ClinicService_GetSession_FullMethodName:              anyAccount,
	pb.ClinicService_ListSessions_FullMethodName:            anyAccount,
	pb.ClinicService_WatchSession_FullMethodName:            anyAccount,
	pb.ClinicService_ExportSession_FullMethodName:           anyAccount,
	pb.ClinicService_GetBoard_FullMethodName:                anyAccount,
	pb.ClinicService_CreatePatient_FullMethodName:           therapists,
	pb.ClinicService_UpdatePatient_FullMethodName:           therapists,
	pb.ClinicService_ExportPatient_FullMethodName:           therapists,
	pb.ClinicService_GetPrescriptionTemplate_FullMethodName: therapists,
	pb.ClinicService_SavePrescription_FullMethodName:        therapists,
	pb.ClinicService_PreviewPrescription_FullMethodName:     therapists,
	pb.ClinicService_StartSession_FullMethodName:            therapists,
	pb.ClinicService_SuperviseSession_FullMethodName:        therapists,
	pb.ClinicService_ChangeSession_FullMethodName:           therapists,
	pb.ClinicService_TestMuscle_FullMethodName:              therapists,
	pb.ClinicService_RespondInSession_FullMethodName:        therapists,
	pb.ClinicService_EndSession_FullMethodName:              therapists,
	pb.ClinicService_ErasePatient_FullMethodName:            administrators,

	pb.AnalysisService_ListAnalyses_FullMethodName: anyAccount.and("clinic"),
	pb.AnalysisService_GetAnalysis_FullMethodName:  anyAccount.and("clinic"),
	pb.AnalysisService_CreateUpload_FullMethodName: anyAccount.and("clinic"),
	pb.AnalysisService_GetUpload_FullMethodName:    anyAccount.and("clinic"),
	pb.AnalysisService_ReadUpload_FullMethodName:   anyAccount.and("clinic"),
	pb.AnalysisService_ListUploads_FullMethodName:  anyAccount.and("clinic"),
	pb.AnalysisService_DeleteUpload_FullMethodName: anyAccount.and("clinic"),
	pb.AnalysisService_SubmitJob_FullMethodName:    anyAccount.and("clinic"),
	pb.AnalysisService_GetJob_FullMethodName:       anyAccount.and("clinic"),
	pb.AnalysisService_ListJobs_FullMethodName:     anyAccount.and("clinic"),
	pb.AnalysisService_WatchJob_FullMethodName:     anyAccount.and("clinic"),
	pb.AnalysisService_CancelJob_FullMethodName:    anyAccount.and("clinic"),
	pb.AnalysisService_DeleteJob_FullMethodName:    anyAccount.and("clinic"),
	pb.AnalysisService_ReadResult_FullMethodName:   anyAccount.and("clinic"),

	// Accounts reach the loop through the clinic, which screens the patient and keeps the audit log.
	pb.AcquisitionService_ListSensors_FullMethodName:      therapists.and("clinic"),
	pb.AcquisitionService_WatchSensor_FullMethodName:      therapists.and("clinic"),
	pb.AcquisitionService_SendSamples_FullMethodName:      therapists.and("clinic"),
	pb.AcquisitionService_StartAcquisition_FullMethodName: only("clinic"),
	pb.AcquisitionService_GetAcquisition_FullMethodName:   only("clinic"),
	pb.AcquisitionService_StopAcquisition_FullMethodName:  only("clinic"),
	pb.AcquisitionService_ReadRecording_FullMethodName:    only("clinic"),

	// One replica of gpd passes a call on to the walk's owner.
	pb.GpdService_StartWalk_FullMethodName:     only("clinic", "gpd"),
	pb.GpdService_GetWalk_FullMethodName:       only("clinic", "gpd"),
	pb.GpdService_ChangePattern_FullMethodName: only("clinic", "gpd"),
	pb.GpdService_Supervise_FullMethodName:     only("clinic", "gpd"),
	pb.GpdService_Respond_FullMethodName:       only("clinic", "gpd"),
	pb.GpdService_StopWalk_FullMethodName:      only("clinic", "gpd"),

	pb.StimulatorService_Stop_FullMethodName:        anyAccount.and("clinic"),
	pb.StimulatorService_ListDevices_FullMethodName: therapists.and("clinic"),
	pb.StimulatorService_GetDevice_FullMethodName:   therapists.and("clinic", "gpd"),
	pb.StimulatorService_Pause_FullMethodName:       therapists.and("clinic"),
	pb.StimulatorService_Disarm_FullMethodName:      therapists.and("clinic"),
	pb.StimulatorService_Arm_FullMethodName:         only("clinic"),
	pb.StimulatorService_Change_FullMethodName:      only("clinic"),
	pb.StimulatorService_TestChannel_FullMethodName: only("clinic"),
	pb.StimulatorService_Resume_FullMethodName:      only("clinic"),
	pb.StimulatorService_Control_FullMethodName:     only("gpd"),
}
