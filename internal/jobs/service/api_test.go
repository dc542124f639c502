package service_test

import (
	"context"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/service"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	"github.com/ambula-rehab/ambula/internal/realdata"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func wantCode(t *testing.T, err error, code codes.Code, text string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %v with %q", err, code, text)
	}
}

func TestSubmittingIsIdempotent(t *testing.T) {
	c := newIdleCluster(t)
	spec := c.spec(trial, c.write("walk.csv", "steps"))
	ids := make([]string, 6)
	var submitting sync.WaitGroup
	for i := range ids {
		submitting.Go(func() { ids[i] = must(c.Submit(t.Context(), spec, "once")).GetJobId() })
	}
	submitting.Wait()
	if len(slices.Compact(ids)) != 1 {
		t.Fatalf("one request made %v", ids)
	}
	c.join(serve(jobs.Scoring, service.Settings{Jobs: 3}))
	c.wantEnd(ids[0], succeeded, 1)
	c.awaitEmptyQueue()

	must(c.API.DeleteUpload(t.Context(), &pb.DeleteUploadRequest{UploadId: spec.GetInputs()[0].GetUploadId()}))
	if again := must(c.Submit(t.Context(), spec, "once")); again.GetJobId() != ids[0] || again.GetState() != succeeded {
		t.Errorf("a late repeat gave %v", again)
	}
	spec.Seed = proto.Uint64(2)
	_, err := c.Submit(t.Context(), spec, "once")
	wantCode(t, err, codes.AlreadyExists, "another spec")
}

func TestSubmitRefuses(t *testing.T) {
	c := newIdleCluster(t)
	sound := c.spec(trial, c.write("walk.csv", "steps"))
	session := func(id string) []*pb.JobInput { return []*pb.JobInput{{Source: &pb.JobInput_SessionId{SessionId: id}}} }
	for _, test := range []struct {
		spoil func(*pb.JobSpec)
		code  codes.Code
		text  string
	}{
		{func(s *pb.JobSpec) { s.Family = 0 }, codes.InvalidArgument, "family"},
		{func(s *pb.JobSpec) { s.Analysis = "other" }, codes.NotFound, "no analysis `score other`"},
		{func(s *pb.JobSpec) { s.Inputs = nil }, codes.InvalidArgument, "FILE is missing"},
		{func(s *pb.JobSpec) { s.Inputs[0].Input = "other" }, codes.InvalidArgument, `no input "other"`},
		{func(s *pb.JobSpec) { s.Inputs[0].Source = nil }, codes.InvalidArgument, "no source"},
		{func(s *pb.JobSpec) { s.Inputs[0].Path = "../walk.csv" }, codes.InvalidArgument, "not a path within"},
		{func(s *pb.JobSpec) { s.Inputs[0].Source = &pb.JobInput_UploadId{UploadId: "gone"} }, codes.NotFound, "upload gone"},
		{func(s *pb.JobSpec) { s.Inputs = session("*") }, codes.InvalidArgument, "session's id"},
		{func(s *pb.JobSpec) { s.Family, s.Inputs = jobs.Family(heavy.Family), session("a") }, codes.InvalidArgument, "cannot be a session"},
		{func(s *pb.JobSpec) { s.Settings = []*pb.JobSetting{{Name: "act", Value: "fly"}} }, codes.InvalidArgument, "use one of copy"},
		{func(s *pb.JobSpec) { s.Settings = []*pb.JobSetting{{Value: strings.Repeat("x", 1<<20)}} }, codes.InvalidArgument, "too large"},
	} {
		spec := proto.CloneOf(sound)
		test.spoil(spec)
		_, err := c.Submit(t.Context(), spec, "")
		wantCode(t, err, test.code, test.text)
	}
	_, err := c.API.SubmitJob(t.Context(), &pb.SubmitJobRequest{})
	wantCode(t, err, codes.InvalidArgument, "family")
	_, err = c.API.SubmitJob(t.Context(), &pb.SubmitJobRequest{Spec: sound, Owner: "Ana Petrović"})
	wantCode(t, err, codes.InvalidArgument, "never a name")
	if queued := c.streamState("AMBULA_JOB_QUEUE").Msgs; queued > 0 {
		t.Errorf("%d jobs were queued", queued)
	}
}

func TestAnUploadIsWholeOrNotAtAll(t *testing.T) {
	c := newIdleCluster(t)
	listed := func() []*pb.Upload {
		return must(c.API.ListUploads(t.Context(), &pb.ListUploadsRequest{})).GetUploads()
	}
	begin := func(ctx context.Context) pb.AnalysisService_CreateUploadClient {
		stream := must(c.API.CreateUpload(ctx))
		for _, path := range []string{"large", "", "", "", "", ""} {
			c.check(stream.Send(&pb.CreateUploadRequest{Piece: &pb.FilePiece{Path: path, Content: make([]byte, jobs.MaxPieceBytes)}}))
		}
		c.eventually("a part is stored", func() bool { return len(c.objects("")) > 0 })
		if uploads := listed(); len(uploads) != 1 || uploads[0].GetFileCount() != 0 {
			t.Errorf("a part is stored, and the list has %v", uploads)
		}
		return stream
	}
	isClean := func() bool {
		return len(listed()) == 0 && len(c.objects("")) == 0 && c.streamState("OBJ_AMBULA_FILES").Bytes < 10_000
	}

	stream := begin(t.Context())
	c.check(stream.Send(&pb.CreateUploadRequest{Piece: &pb.FilePiece{Path: "../beside"}}))
	_, err := stream.CloseAndRecv()
	wantCode(t, err, codes.InvalidArgument, "not a path within")
	c.eventually("the refused upload is erased", isClean)

	ctx, cancel := context.WithCancel(t.Context())
	begin(ctx)
	cancel()
	c.eventually("the broken upload is erased", isClean)

	stream = begin(t.Context())
	must(c.API.DeleteUpload(t.Context(), &pb.DeleteUploadRequest{UploadId: listed()[0].GetUploadId()}))
	_, err = stream.CloseAndRecv()
	wantCode(t, err, codes.NotFound, "deleted")
	c.eventually("the deleted upload is erased", isClean)
}

func TestAnImageIsUploadedWithWhatItNeeds(t *testing.T) {
	c := newIdleCluster(t)
	for _, name := range []string{"dicom-series/mr_oblique_implicit", "metaimage/image10x10x10.mhd"} {
		path := realdata.Path(t, "formats/images/"+name)
		spec := c.spec(heavy, path)
		upload := must(c.API.GetUpload(t.Context(), &pb.GetUploadRequest{UploadId: spec.GetInputs()[0].GetUploadId()})).GetUpload()
		dir := t.TempDir()
		c.check(jobs.Unpack(dir, must(store.Open(t.Context(), c.first.Store)).ReadUpload(t.Context(), upload.GetUploadId())))
		got, want := must(imagefile.Read(filepath.Join(dir, spec.GetInputs()[0].GetPath()))), must(imagefile.Read(path))
		if got.Warnings, want.Warnings = nil, nil; upload.GetFileCount() < 2 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s reads otherwise from %v", name, upload)
		}
	}
}

func TestListsArePagedAndFiltered(t *testing.T) {
	c := newIdleCluster(t)
	var ids []string
	for _, job := range [][2]string{{"a", "s1"}, {"b", "s1"}, {"a", "s2"}, {"", "s2"}, {"a", "s1"}} {
		spec := &pb.JobSpec{Family: jobs.Family(trial.Family), Analysis: trial.Name, Inputs: []*pb.JobInput{{Source: &pb.JobInput_SessionId{SessionId: job[1]}}}}
		ids = append(ids, must(c.API.SubmitJob(t.Context(), &pb.SubmitJobRequest{Spec: spec, Owner: job[0]})).GetJob().GetJobId())
	}
	// A change does not move a job.
	must(c.API.CancelJob(t.Context(), &pb.CancelJobRequest{JobId: ids[0]}))
	for filter, want := range map[[2]string][]int{{}: {4, 3, 2, 1, 0}, {"a"}: {4, 2, 0}, {"", "s1"}: {4, 1, 0}, {"a", "s1"}: {4, 0}, {"c"}: nil} {
		var got []int
		for request := (&pb.ListJobsRequest{Owner: filter[0], SessionId: filter[1], PageSize: 2}); got == nil || request.GetPageToken() != ""; {
			page := must(c.API.ListJobs(t.Context(), request))
			got, request.PageToken = append([]int{}, got...), page.GetNextPageToken()
			for _, job := range page.GetJobs() {
				got = append(got, slices.Index(ids, job.GetJobId()))
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", filter, got, want)
		}
	}
	_, err := c.API.ListJobs(t.Context(), &pb.ListJobsRequest{PageToken: "x"})
	wantCode(t, err, codes.InvalidArgument, "page token")
	_, err = c.API.ListJobs(t.Context(), &pb.ListJobsRequest{Owner: ">"})
	wantCode(t, err, codes.InvalidArgument, "cannot be an owner")

	first := must(c.API.ListAnalyses(t.Context(), &pb.ListAnalysesRequest{PageSize: 2}))
	last := must(c.API.ListAnalyses(t.Context(), &pb.ListAnalysesRequest{PageToken: first.GetNextPageToken()}))
	if len(first.GetAnalyses()) != 2 || len(last.GetAnalyses()) != 1 || !proto.Equal(last.GetAnalyses()[0], jobs.Describe(index)) || last.GetNextPageToken() != "" {
		t.Errorf("got %v, then %v", first, last)
	}
}

func TestDeletingLeavesNothing(t *testing.T) {
	c := newCluster(t, serve(jobs.Scoring, service.Settings{}))
	c.Owner = "p1"
	g := c.newGate()
	done := c.wantEnd(c.submit(), succeeded, 1).GetJobId()
	running := c.submit("gate", g.path)
	g.await(running, 1)
	orphan := c.job(c.submit())
	must(c.API.DeleteUpload(t.Context(), &pb.DeleteUploadRequest{UploadId: orphan.GetSpec().GetInputs()[0].GetUploadId()}))
	if uploads := must(c.API.ListUploads(t.Context(), &pb.ListUploadsRequest{Owner: "p1"})).GetUploads(); len(uploads) != 2 || uploads[0].GetSizeBytes() != 5 {
		t.Errorf("got %v", uploads)
	}
	erase := func(id string) {
		must(c.API.DeleteJob(t.Context(), &pb.DeleteJobRequest{JobId: id, DeleteUploads: true}))
		_, err := c.API.GetJob(t.Context(), &pb.GetJobRequest{JobId: id})
		wantCode(t, err, codes.NotFound, "deleted")
	}
	erase(running)
	if job := c.wantEnd(orphan.GetJobId(), failed, 1); !strings.Contains(job.GetFailure(), "was deleted") {
		t.Error(job.GetFailure())
	}
	for _, id := range []string{done, done, orphan.GetJobId()} {
		erase(id)
	}
	g.awaitEmpty()
	c.awaitEmptyQueue()
	if left := c.objects(""); len(left) > 0 {
		t.Errorf("the objects %v are left", left)
	}
	for _, bucket := range []string{"AMBULA_JOBS", "AMBULA_UPLOADS"} {
		if keys, _ := must(c.first.Store.KeyValue(t.Context(), bucket)).Keys(t.Context()); len(keys) > 0 {
			t.Errorf("the keys %v are left", keys)
		}
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	c := newIdleCluster(t)
	must(must(c.first.Store.KeyValue(t.Context(), "AMBULA_JOBS")).Put(t.Context(), "item.new", must(proto.Marshal(&pb.StoredJob{FormatVersion: 2}))))
	_, err := c.API.GetJob(t.Context(), &pb.GetJobRequest{JobId: "new"})
	wantCode(t, err, codes.FailedPrecondition, "upgrade ambula")
}
