package care

import (
	"context"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// The FDA's guidance for powered muscle stimulators (1999), and the manuals of
// the RehaStim2 and of Bioness's devices. Ids are stored, and never change.
var questions = []*pb.ScreeningQuestion{
	{QuestionId: "electrical_implant", Text: "A pacemaker, defibrillator or other electrical implant", Contraindication: true},
	{QuestionId: "pregnancy", Text: "Pregnancy", Contraindication: true},
	{QuestionId: "lesion_near_site", Text: "Cancer, a wound, inflammation or thrombophlebitis near the electrodes", Contraindication: true},
	{QuestionId: "unhealed_fracture", Text: "A fracture that has not healed", Contraindication: true},
	{QuestionId: "recent_metal", Text: "Metal implanted near the electrodes in the last three months", Contraindication: true},
	{QuestionId: "heart_disease", Text: "Heart disease"},
	{QuestionId: "epilepsy", Text: "Epilepsy"},
	{QuestionId: "bleeding", Text: "A tendency to bleed"},
	{QuestionId: "recent_surgery", Text: "Recent surgery"},
	{QuestionId: "numb_skin", Text: "Numb skin under the electrodes"},
	{QuestionId: "autonomic_dysreflexia", Text: "Autonomic dysreflexia"},
	{QuestionId: "severe_spasticity", Text: "Severe spasticity"},
	{QuestionId: "severe_osteoporosis", Text: "Severe osteoporosis"},
	{QuestionId: "denervated_muscle", Text: "A denervated muscle"},
}

// ListScreeningQuestions implements the API.
func (*Server) ListScreeningQuestions(context.Context, *pb.ListScreeningQuestionsRequest) (*pb.ListScreeningQuestionsResponse, error) {
	return &pb.ListScreeningQuestionsResponse{Questions: questions}, nil
}

func checkAnswers(answers []*pb.ScreeningAnswer) error {
	seen := map[string]bool{}
	for _, a := range answers {
		id := a.GetQuestionId()
		if seen[id] || !slices.ContainsFunc(questions, func(q *pb.ScreeningQuestion) bool { return q.GetQuestionId() == id }) {
			return status.Errorf(codes.InvalidArgument, "the screening question %.40q is unknown, or answered twice; see ListScreeningQuestions", id)
		}
		seen[id] = true
	}
	return nil
}

// screen works the blocks and cautions out anew, so that a question added later counts for everyone.
func screen(p *pb.Patient) {
	p.Blocks, p.Cautions = nil, nil
	answers := map[string]pb.Answer{}
	for _, a := range p.GetScreening() {
		answers[a.GetQuestionId()] = a.GetAnswer()
	}
	isComplete := true
	for _, q := range questions {
		switch answer := answers[q.GetQuestionId()]; {
		case answer == pb.Answer_ANSWER_NO:
		case answer != pb.Answer_ANSWER_YES:
			isComplete = false
		case q.GetContraindication():
			p.Blocks = append(p.Blocks, q.GetText())
		default:
			p.Cautions = append(p.Cautions, q.GetText())
		}
	}
	if !isComplete {
		p.Blocks = append(p.Blocks, "The screening is not complete")
	}
}
