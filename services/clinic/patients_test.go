package clinic_test

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic"
)

func TestNamesStayAsTypedAndResearchersSeeNone(t *testing.T) {
	r, ctx := start(t, clinic.Config{}), t.Context()
	researcher := r.account(t, "r", pb.Role_ROLE_RESEARCHER)
	for name, search := range map[string]string{"Tést Đuo": "DUO test", "ТЕСТ Йо": "тест", "试验 患者": "患者", "تجربة": "تجر", `<b onclick="x">=1+1</b>`: "<b"} {
		p := r.admin.screened(ctx, name)
		r.admin.prescribe(ctx, p)
		if found := must(r.admin.ListPatients(ctx, &pb.ListPatientsRequest{Query: search})).GetPatients(); len(found) != 1 || found[0].GetName() != name {
			t.Errorf("%q finds %v", search, found)
		}
		if found := must(researcher.ListPatients(ctx, &pb.ListPatientsRequest{Query: search})).GetPatients(); len(found) != 0 {
			t.Errorf("a researcher can search by name: %v", found)
		}
		seen := fmt.Sprint(must(researcher.ListPatients(ctx, &pb.ListPatientsRequest{Query: p.GetPseudonym()})),
			must(researcher.GetPatient(ctx, &pb.GetPatientRequest{PatientId: p.GetPatientId()})),
			must(researcher.ListPrescriptions(ctx, &pb.ListPrescriptionsRequest{PatientId: p.GetPatientId()})))
		for _, field := range []string{"name:", "note", "birth_date", "record_number", "screening", "author"} {
			if strings.Contains(seen, field) || strings.Count(seen, p.GetPseudonym()) != 2 {
				t.Errorf("a researcher sees %s in %s", field, seen)
			}
		}
	}
	for want, p := range map[string]*pb.Patient{
		"name is missing": {Name: " ", AffectedSide: pb.Side_SIDE_LEFT}, "affected side": {Name: "a"}, "line break": {Name: "a\nb", AffectedSide: pb.Side_SIDE_LEFT},
		"YYYY-MM-DD": {Name: "a", AffectedSide: pb.Side_SIDE_LEFT, BirthDate: "4.3.1950"},
		"screening":  {Name: "a", AffectedSide: pb.Side_SIDE_LEFT, Screening: []*pb.ScreeningAnswer{{QuestionId: "pacemaker"}}},
	} {
		refused(r.admin.CreatePatient(ctx, &pb.CreatePatientRequest{Patient: p}))(t, codes.InvalidArgument, want)
	}
}

func TestTwoEditorsGetAConflictAcrossReplicas(t *testing.T) {
	r, ctx := start(t, clinic.Config{}), t.Context()
	replica := startEmpty(t, clinic.Config{}, r.broker).as(t, r.admin.token)
	p := r.admin.screened(ctx, "a")
	prescription := r.admin.prescribe(ctx, p)
	var all sync.WaitGroup
	saves, updates := make([]codes.Code, 4), make([]codes.Code, 4)
	for i, c := range []client{r.admin, replica, r.admin, replica} {
		all.Go(func() {
			_, err := c.SavePrescription(ctx, &pb.SavePrescriptionRequest{PatientId: p.GetPatientId(), BaseVersion: 1, Prescription: prescription})
			saves[i] = status.Code(err)
			_, err = c.UpdatePatient(ctx, &pb.UpdatePatientRequest{Patient: p})
			updates[i] = status.Code(err)
		})
	}
	all.Wait()
	for _, got := range [][]codes.Code{saves, updates} {
		if slices.Sort(got); !slices.Equal(got, []codes.Code{codes.OK, codes.Aborted, codes.Aborted, codes.Aborted}) {
			t.Errorf("got %v", got)
		}
	}
	refused(r.admin.SavePrescription(ctx, &pb.SavePrescriptionRequest{PatientId: p.GetPatientId(), BaseVersion: 7, Prescription: prescription}))(t, codes.Aborted, "version 2")
}

func TestTheAuditLogHasEachReadAndCannotBeCut(t *testing.T) {
	r, ctx := start(t, clinic.Config{}), t.Context()
	p := r.admin.screened(ctx, "Unmistakable")
	r.admin.prescribe(ctx, p)
	must(r.admin.GetPatient(ctx, &pb.GetPatientRequest{PatientId: p.GetPatientId()}))
	must(r.admin.ListPatients(ctx, &pb.ListPatientsRequest{Query: "Unmistakable"}))
	ofPatient := "patient.read prescription.save prescription.template patient.create"
	for patientID, want := range map[string]string{p.GetPatientId(): ofPatient, "": "patient.list " + ofPatient + " login user.create"} {
		var actions []string
		for request := (&pb.ListAuditEntriesRequest{PatientId: patientID, PageSize: 3}); actions == nil || request.GetPageToken() != ""; {
			page := must(r.admin.ListAuditEntries(ctx, request))
			for _, e := range page.GetEntries() {
				if actions = append(actions, e.GetAction()); e.GetActor() == "" || strings.Contains(e.String(), "Unmistakable") {
					t.Errorf("an entry lacks its actor, or has a name: %v", e)
				}
			}
			request.PageToken = page.GetNextPageToken()
		}
		if got := strings.Join(actions, " "); got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
	if stream := must(r.Store.Stream(ctx, "AMBULA_AUDIT")); stream.DeleteMsg(ctx, 1) == nil || stream.Purge(ctx) == nil {
		t.Error("NATS let the audit log be cut")
	}
}

func TestAPatientIsExportedWholeAndErased(t *testing.T) {
	r, ctx := start(t, clinic.Config{Demo: equipment}), t.Context()
	p := must(r.admin.ListPatients(ctx, &pb.ListPatientsRequest{Query: "simulated patient a"})).GetPatients()[0]
	sessions := must(r.admin.ListSessions(ctx, &pb.ListSessionsRequest{PatientId: p.GetPatientId()})).GetSessions()
	bearer, researcher := "Bearer "+r.admin.token, r.account(t, "r", pb.Role_ROLE_RESEARCHER)

	for format, want := range map[string]string{"html": "<svg", "pdf": "%PDF", "csv": "time_s", "events_csv": "heel_contact", "edf": "EDF+", "fhir": "HTEST"} {
		a := r.http(t, "GET", "/v1/sessions/"+sessions[0].GetSessionId()+"/export/"+format, "", "Authorization", "Bearer "+researcher.token)
		if !strings.Contains(a.body, want) || strings.Contains(a.body, p.GetName()) || !strings.Contains(a.header.Get("Content-Disposition"), "simulated") {
			t.Errorf("%s: %d %v %.200s", format, a.status, a.header, a.body)
		}
	}
	var bundle struct {
		Entry []struct {
			FullURL  string
			Resource struct {
				Subject       struct{ Reference string }
				ValueQuantity struct{ Value float64 }
			}
		}
	}
	if err := json.Unmarshal([]byte(r.http(t, "GET", "/v1/sessions/"+sessions[0].GetSessionId()+"/export/fhir", "", "Authorization", bearer).body), &bundle); err != nil {
		t.Fatal(err)
	}
	if cadence := bundle.Entry[3].Resource; cadence.Subject.Reference != bundle.Entry[0].FullURL || cadence.ValueQuantity.Value != sessions[0].GetSummary().GetCadenceSpm() {
		t.Errorf("the bundle's cadence is %+v", cadence)
	}
	preview := must(r.admin.PreviewPrescription(ctx, &pb.PreviewPrescriptionRequest{PatientId: p.GetPatientId(), Prescription: sessions[0].GetPrescription()}))
	if preview.GetSessionId() != sessions[0].GetSessionId() || preview.GetStrides() < 10 || !strings.Contains(preview.GetSvg(), "Tibialis") {
		t.Errorf("the preview has %d strides of %s", preview.GetStrides(), preview.GetSessionId())
	}

	form := "--b\r\nContent-Disposition: form-data; name=f; filename=\"scans/Their name.txt\"\r\n\r\nscanned\r\n--b--\r\n"
	upload := func(form string) answer {
		return r.http(t, "POST", "/v1/uploads?owner="+p.GetPatientId(), form, "Authorization", bearer, "Content-Type", "multipart/form-data; boundary=b")
	}
	if whole, cut := upload(form), upload(form[:len(form)-9]); whole.status != 200 || cut.status != 400 {
		t.Fatalf("a whole upload: %+v; one that was cut off: %+v", whole, cut)
	}
	if seen := must(researcher.ListUploads(ctx, &pb.ListUploadsRequest{})); len(seen.GetUploads()) != 0 {
		t.Errorf("a researcher sees a patient's upload: %v", seen)
	}
	content := r.http(t, "GET", "/v1/patients/"+p.GetPatientId()+"/export", "", "Authorization", bearer).body
	var names, small string
	for _, f := range must(zip.NewReader(strings.NewReader(content), int64(len(content)))).File {
		if names += f.Name + "\n"; f.UncompressedSize64 < 5000 {
			small += string(must(io.ReadAll(must(f.Open()))))
		}
	}
	if strings.Count(names, "recording.jsonl") != len(sessions) || !strings.Contains(names, "scans/Their name.txt") || !strings.Contains(small, p.GetName()) || !strings.Contains(small, "scanned") {
		t.Errorf("the archive has:\n%s", names)
	}

	refused(r.admin.ErasePatient(ctx, &pb.ErasePatientRequest{PatientId: p.GetPatientId(), Pseudonym: "P-OTHER"}))(t, codes.FailedPrecondition, "nothing was erased")
	must(r.admin.ErasePatient(ctx, &pb.ErasePatientRequest{PatientId: p.GetPatientId(), Pseudonym: p.GetPseudonym()}))
	refused(r.admin.GetPatient(ctx, &pb.GetPatientRequest{PatientId: p.GetPatientId()}))(t, codes.NotFound, "")
	for _, name := range []string{"AMBULA_RECORDINGS", "KV_AMBULA_PATIENTS", "KV_AMBULA_PRESCRIPTIONS", "KV_AMBULA_SESSIONS", "KV_AMBULA_UPLOADS"} {
		stream := must(r.Store.Stream(ctx, name))
		for next := uint64(1); ; next++ {
			msg, err := stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(">"))
			if err != nil {
				break
			}
			if next = msg.Sequence; strings.Contains(string(msg.Data), p.GetPatientId()) || name == "AMBULA_RECORDINGS" && strings.Contains(msg.Subject, ".clinic.") {
				t.Fatalf("%s still has %s", name, msg.Subject)
			}
		}
	}
}
