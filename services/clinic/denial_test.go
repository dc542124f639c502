package clinic_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/ambula-rehab/ambula/internal/auth"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic"
)

// admitted calls every method of the API with an empty request, and lists those that are not denied.
func admitted(t *testing.T, conn *grpc.ClientConn) (names []string, total int) {
	protoregistry.GlobalFiles.RangeFilesByPackage("ambula.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			service := file.Services().Get(i)
			for j := range service.Methods().Len() {
				name := string(service.Methods().Get(j).Name())
				if total++; name == "LogOut" { // it would end the token under test
					continue
				}
				ctx, cancel := context.WithCancel(t.Context())
				stream := must(conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, fmt.Sprintf("/%s/%s", service.FullName(), name)))
				_, _ = stream.SendMsg(&emptypb.Empty{}), stream.CloseSend()
				refusal := status.Convert(stream.RecvMsg(&emptypb.Empty{}))
				cancel()
				if refusal.Code() != codes.Unimplemented && !regexp.MustCompile("not logged in|needs the role|own services").MatchString(refusal.Message()) {
					names = append(names, name)
				}
			}
		}
		return true
	})
	slices.Sort(names)
	return names, total
}

func TestEveryMethodIsDeniedUnlessItIsAllowed(t *testing.T) {
	r := start(t, clinic.Config{})
	const (
		public     = "CreateFirstAdministrator GetLogInOptions LogIn"
		researcher = public + " ChangePassword CreateToken GetCurrentUser ListTokens RevokeToken EmergencyStop Stop" +
			" ExportSession GetBoard GetPatient GetSession ListPatients ListPrescriptions ListScreeningQuestions ListSessions ListStations WatchSession" +
			" CancelJob CreateUpload DeleteJob DeleteUpload GetAnalysis GetJob GetUpload ListAnalyses ListJobs ListUploads ReadResult ReadUpload SubmitJob WatchJob"
		therapist = researcher + " ChangeSession CreatePatient EndSession ExportPatient GetPrescriptionTemplate PreviewPrescription SavePrescription StartSession" +
			" RespondInSession SuperviseSession TestMuscle UpdatePatient ListSensors WatchSensor SendSamples ListDevices GetDevice Pause Disarm"
		administrator = therapist + " CreateUser ErasePatient ListAuditEntries ListUsers UpdateUser"
	)
	for who, c := range map[string]struct {
		client
		want string
	}{
		"nobody":        {r.as(t, ""), public},
		"a guess":       {r.as(t, auth.NewSecret()), public},
		"a set-up code": {r.as(t, r.setUpCode), public},
		"researcher":    {r.account(t, "r", pb.Role_ROLE_RESEARCHER), researcher},
		"therapist":     {r.account(t, "t", pb.Role_ROLE_THERAPIST), therapist},
		"administrator": {r.admin, administrator},
	} {
		if got, _ := admitted(t, c.conn); !slices.Equal(got, slices.Sorted(strings.FieldsSeq(c.want))) {
			t.Errorf("%s may call\n%v\nwant\n%v", who, got, slices.Sorted(strings.FieldsSeq(c.want)))
		}
	}
	if got, total := admitted(t, r.as(t, r.Token).conn); len(got) != total-1 {
		t.Errorf("a method has no rule, so that not even the local token may call it; those with one: %v", got)
	}
	refused(r.as(t, "").LogOut(t.Context(), &pb.LogOutRequest{}))(t, codes.Unauthenticated, "")
}

type answer struct {
	status int
	header http.Header
	body   string
}

func (r *rig) http(t *testing.T, method, path, body string, header ...string) answer {
	t.Helper()
	request := must(http.NewRequestWithContext(t.Context(), method, "http://"+r.HTTPAddr+path, strings.NewReader(body)))
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func TestEveryRouteIsDeniedWithoutALogIn(t *testing.T) {
	r := start(t, clinic.Config{})
	var api struct {
		Paths map[string]map[string]json.RawMessage
	}
	if err := json.Unmarshal([]byte(r.http(t, "GET", "/openapi.json", "").body), &api); err != nil || len(api.Paths) < 30 {
		t.Fatalf("%d paths, %v", len(api.Paths), err)
	}
	routes := []string{"POST /v1/uploads", "GET /v1/jobs/1/files/a", "GET /v1/sessions/1/export/pdf", "GET /v1/patients/1/export"}
	for path, methods := range api.Paths {
		for method := range methods {
			if path != "/v1/login" && path != "/v1/setup" {
				routes = append(routes, strings.ToUpper(method)+" "+regexp.MustCompile(`\{.*?\}`).ReplaceAllString(path, "1"))
			}
		}
	}
	for _, route := range routes {
		method, path, _ := strings.Cut(route, " ")
		if a := r.http(t, method, path, "{}"); a.status != http.StatusUnauthorized {
			t.Errorf("%s: %d %s", route, a.status, a.body)
		}
	}
}

func TestABrowsersLogIn(t *testing.T) {
	r := start(t, clinic.Config{})
	own := "http://" + r.HTTPAddr
	logIn := r.http(t, "POST", "/v1/login", `{"username": "ADMIN", "password": "`+password+`"}`, "Origin", own)
	cookie := must(http.ParseSetCookie(logIn.header.Get("Set-Cookie")))
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteStrictMode || strings.Contains(logIn.body, cookie.Value) {
		t.Errorf("a script can get at the token: %v, %s", cookie, logIn.body)
	}
	sent, patient := cookie.Name+"="+cookie.Value, `{"name": "x", "affected_side": "SIDE_LEFT"}`
	for _, c := range []struct {
		method, path, body string
		header             []string
		want               int
	}{
		{"POST", "/v1/patients", patient, []string{"Origin", own}, 200},
		{"POST", "/v1/patients", patient, []string{"Origin", "http://elsewhere.invalid"}, 403},
		{"POST", "/v1/patients", patient, []string{"Sec-Fetch-Site", "same-site"}, 403},
		{"POST", "/v1/patients", `{"nickname": "x"}`, nil, 400},
		{"POST", "/v1/patients", `{"name": "` + strings.Repeat("x", 2<<20) + `"}`, nil, 400},
		{"GET", "/v1/patients/absent", "", nil, 404},
		{"GET", "/v1/patients?page_token=nonsense", "", nil, 400},
		{"POST", "/v1/logout", "{}", nil, 200},
		{"GET", "/v1/patients", "", nil, 401},
	} {
		if a := r.http(t, c.method, c.path, c.body, append(c.header, "Cookie", sent)...); a.status != c.want {
			t.Errorf("%s %s %v: %d %.200s", c.method, c.path, c.header, a.status, a.body)
		}
	}
	if policy := r.http(t, "GET", "/", "").header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the console's policy is %q", policy)
	}
}
