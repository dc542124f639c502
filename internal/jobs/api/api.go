// Package api is the gRPC AnalysisService. It keeps nothing itself, so any replica answers any call.
package api

import (
	"context"
	"errors"
	"iter"
	"regexp"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	defaultPageSize = 100
	maxPageSize     = 500
	// maxPageBytes, with one more record, stays under the 4 MB that gRPC clients take.
	maxPageBytes = 2 << 20
)

// Server is safe for concurrent use.
type Server struct {
	pb.UnimplementedAnalysisServiceServer
	Catalogue jobs.Catalogue
	Store     *store.Store
}

// ListAnalyses implements the API. Its token is the analysis at which a page starts.
func (s *Server) ListAnalyses(_ context.Context, r *pb.ListAnalysesRequest) (*pb.ListAnalysesResponse, error) {
	var all []*analysis.Descriptor
	for _, family := range jobs.Families {
		if r.GetFamily() == pb.AnalysisFamily_ANALYSIS_FAMILY_UNSPECIFIED || r.GetFamily() == jobs.Family(family) {
			all = append(all, s.Catalogue(family)...)
		}
	}
	token := func(d *analysis.Descriptor) string { return string(d.Family) + "." + d.Name }
	first := slices.IndexFunc(all, func(d *analysis.Descriptor) bool { return token(d) == r.GetPageToken() })
	if first < 0 && r.GetPageToken() != "" {
		return nil, invalid(store.ErrPageToken)
	}
	page, next, err := page(r.GetPageSize(), func(yield func(store.Listed[*pb.Analysis], error) bool) {
		for _, d := range all[max(first, 0):] {
			if !yield(store.Listed[*pb.Analysis]{Record: jobs.Describe(d), Token: token(d)}, nil) {
				return
			}
		}
	}, nil)
	return &pb.ListAnalysesResponse{Analyses: page, NextPageToken: next}, err
}

// GetAnalysis implements the API.
func (s *Server) GetAnalysis(_ context.Context, r *pb.GetAnalysisRequest) (*pb.GetAnalysisResponse, error) {
	d, err := s.find(r.GetFamily(), r.GetName())
	if err != nil {
		return nil, err
	}
	return &pb.GetAnalysisResponse{Analysis: jobs.Describe(d)}, nil
}

func (s *Server) find(family pb.AnalysisFamily, name string) (*analysis.Descriptor, error) {
	if !slices.Contains(jobs.Families, jobs.ToFamily(family)) {
		return nil, invalid(errors.New("the family is not set; use ANALYSIS_FAMILY_SCORE, _IMAGE or _TRAIN"))
	}
	if d := s.Catalogue.Find(jobs.ToFamily(family), name); d != nil {
		return d, nil
	}
	return nil, status.Errorf(codes.NotFound, "this server has no analysis `%s %.40s`; ListAnalyses names those that it has", jobs.ToFamily(family), name)
}

// page takes the records that are wanted, or all if isWanted is nil, until the page is full.
func page[T proto.Message](size int32, all iter.Seq2[store.Listed[T], error], isWanted func(T) bool) (records []T, next string, err error) {
	if size < 0 {
		return nil, "", invalid(errors.New("the page size is negative; leave it out, or use 1 to 500"))
	} else if size == 0 {
		size = defaultPageSize
	}
	bytes := 0
	for listed, err := range all {
		switch {
		case err != nil:
			return nil, "", explain("the list", err)
		case isWanted != nil && !isWanted(listed.Record):
		case len(records) == min(int(size), maxPageSize) || bytes > maxPageBytes:
			return records, listed.Token, nil
		default:
			records, bytes = append(records, listed.Record), bytes+proto.Size(listed.Record)
		}
	}
	return records, "", nil
}

var idForm = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// checkID keeps an id from acting as a wildcard or a path.
func checkID(what, id string) error {
	if !idForm.MatchString(id) {
		return status.Errorf(codes.InvalidArgument, `%.80q cannot be %s; use 1 to 64 letters, digits, "-" and "_", and never a name`, id, what)
	}
	return nil
}

// checkLabel is checkID for one that may be left out.
func checkLabel(what, id string) error {
	if id == "" {
		return nil
	}
	return checkID(what, id)
}

func invalid(err error) error { return status.Error(codes.InvalidArgument, jobs.Clip(err.Error())) }

// explain gives an error of the store its code. what names the thing asked after.
func explain(what string, err error) error {
	switch _, hasCode := status.FromError(err); {
	case hasCode:
		return err
	case errors.Is(err, store.ErrNotFound):
		return status.Errorf(codes.NotFound, "%s: %v", what, err)
	case errors.Is(err, store.ErrNewerFormat):
		return status.Errorf(codes.FailedPrecondition, "%s: %v", what, err)
	case errors.Is(err, store.ErrPageToken):
		return invalid(err)
	case errors.Is(err, context.Canceled):
		return status.FromContextError(err).Err()
	case bus.IsFull(err):
		return status.Errorf(codes.ResourceExhausted, "%s: the store is full (%v); wait for the queue, or delete jobs and uploads", what, err)
	default:
		return status.Errorf(codes.Unavailable, "%s: NATS cannot be used (%v); try again", what, err)
	}
}
