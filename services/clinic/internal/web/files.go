package web

import (
	"cmp"
	"context"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// fileRoutes are the calls that carry files. Over HTTP those are plain files, not JSON.
func (s *site) fileRoutes() map[string]http.HandlerFunc {
	return map[string]http.HandlerFunc{
		"POST /v1/uploads": s.upload,
		"GET /v1/jobs/{job}/files/{name}": s.download(func(ctx context.Context, r *http.Request) jobs.Pieces {
			return jobs.Received(s.analyses.ReadResult(ctx, &pb.ReadResultRequest{JobId: r.PathValue("job"), Name: r.PathValue("name")}))
		}),
		"GET /v1/sessions/{session}/export/{format}": s.download(func(ctx context.Context, r *http.Request) jobs.Pieces {
			format := pb.ExportFormat(pb.ExportFormat_value["EXPORT_FORMAT_"+strings.ToUpper(r.PathValue("format"))])
			return jobs.Received(s.clinic.ExportSession(ctx, &pb.ExportSessionRequest{SessionId: r.PathValue("session"), Format: format}))
		}),
		"GET /v1/patients/{patient}/export": s.download(func(ctx context.Context, r *http.Request) jobs.Pieces {
			return jobs.Received(s.clinic.ExportPatient(ctx, &pb.ExportPatientRequest{PatientId: r.PathValue("patient")}))
		}),
	}
}

func asCaller(r *http.Request) context.Context {
	return metadata.AppendToOutgoingContext(r.Context(), "authorization", r.Header.Get("Authorization"))
}

func (s *site) fail(w http.ResponseWriter, r *http.Request, err error) {
	_, marshaler := runtime.MarshalerForRequest(s.gateway, r)
	runtime.HTTPError(r.Context(), s.gateway, marshaler, w, r, err)
}

func (s *site) download(open func(context.Context, *http.Request) jobs.Pieces) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		hasBegun := false
		for piece, err := range open(asCaller(r), r) {
			switch {
			case err != nil && hasBegun:
				panic(http.ErrAbortHandler) // so that half a file is not taken for a whole one
			case err != nil:
				s.fail(w, r, err)
				return
			case !hasBegun:
				hasBegun = true
				describeFile(w.Header(), piece.GetPath(), r.URL.Query().Has("download"))
			}
			if _, err := w.Write(piece.GetContent()); err != nil {
				return
			}
		}
	}
}

func describeFile(h http.Header, name string, isDownload bool) {
	mediaType, disposition := jobs.MediaType(name), "attachment"
	if !isDownload && (strings.HasPrefix(mediaType, "text/html") || strings.HasPrefix(mediaType, "image/")) {
		disposition = "inline"
	}
	h.Set("Content-Type", mediaType)
	h.Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": name}))
	h.Set("Content-Security-Policy", filePolicy)
}

// upload takes multipart/form-data, and passes it on as it comes. A part's file name may have folders.
func (s *site) upload(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithCancel(asCaller(r))
	defer cancel()
	// Whoever may not call is told so before anything is read.
	_, err := s.analyses.ListAnalyses(ctx, &pb.ListAnalysesRequest{PageSize: 1})
	var (
		stream   pb.AnalysisService_CreateUploadClient
		response *pb.CreateUploadResponse
	)
	if err == nil {
		stream, err = s.analyses.CreateUpload(ctx)
	}
	if err == nil {
		err = sendParts(r, func(piece *pb.FilePiece) error {
			return stream.Send(&pb.CreateUploadRequest{Owner: r.URL.Query().Get("owner"), Piece: piece})
		})
		if err == nil || errors.Is(err, io.EOF) { // which means that the server has answered
			response, err = stream.CloseAndRecv()
		}
	}
	if err != nil {
		s.fail(w, r, err)
		return
	}
	_, marshaler := runtime.MarshalerForRequest(s.gateway, r)
	runtime.ForwardResponseMessage(r.Context(), s.gateway, marshaler, w, r, response)
}

func errForm(err error) error {
	return status.Errorf(codes.InvalidArgument, "the upload cannot be read (%v); send the files as multipart/form-data", err)
}

func sendParts(r *http.Request, send func(*pb.FilePiece) error) error {
	parts, err := r.MultipartReader()
	for err == nil {
		var part *multipart.Part
		// Only a bare EOF is the form's proper end; one that was cut off wraps it.
		if part, err = parts.NextPart(); err == io.EOF { //nolint:errorlint // see above
			return nil
		} else if err == nil {
			if err := sendPart(part, send); err != nil {
				return err
			}
		}
	}
	return errForm(err)
}

func sendPart(part *multipart.Part, send func(*pb.FilePiece) error) error {
	// Part.FileName would drop the folders.
	_, disposition, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition"))
	for name := cmp.Or(disposition["filename"], part.FormName(), "unnamed"); ; name = "" {
		content, err := io.ReadAll(io.LimitReader(part, jobs.MaxPieceBytes))
		if err != nil {
			return errForm(err)
		}
		if err := send(&pb.FilePiece{Path: name, Content: content}); err != nil || len(content) < jobs.MaxPieceBytes {
			return err
		}
	}
}
