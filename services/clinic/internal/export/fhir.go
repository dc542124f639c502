package export

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/google/uuid"
)

const ownSystem = "https://github.com/ambula-rehab/ambula/fhir/"

// The parts of FHIR R4 that a bundle uses.
type (
	bundle struct {
		ResourceType string  `json:"resourceType"`
		Meta         *meta   `json:"meta,omitempty"`
		Type         string  `json:"type"`
		Entry        []entry `json:"entry"`
	}
	entry struct {
		FullURL  string   `json:"fullUrl"`
		Resource resource `json:"resource"`
	}
	// resource has the fields of Patient, Procedure and Observation.
	resource struct {
		ResourceType    string       `json:"resourceType"`
		Meta            *meta        `json:"meta,omitempty"`
		Identifier      []identifier `json:"identifier,omitempty"`
		Name            []text       `json:"name,omitempty"`
		BirthDate       string       `json:"birthDate,omitempty"`
		PartOf          []reference  `json:"partOf,omitempty"`
		Status          string       `json:"status,omitempty"`
		Code            *concept     `json:"code,omitempty"`
		Subject         *reference   `json:"subject,omitempty"`
		PerformedPeriod *period      `json:"performedPeriod,omitempty"`
		EffectivePeriod *period      `json:"effectivePeriod,omitempty"`
		ValueQuantity   *quantity    `json:"valueQuantity,omitempty"`
		Note            []text       `json:"note,omitempty"`
	}
	meta struct {
		Security []coding `json:"security"`
	}
	identifier struct {
		System string `json:"system,omitempty"`
		Value  string `json:"value"`
	}
	text struct {
		Text string `json:"text"`
	}
	reference struct {
		Reference string `json:"reference"`
	}
	concept struct {
		Coding []coding `json:"coding"`
		Text   string   `json:"text"`
	}
	coding struct {
		System string `json:"system"`
		Code   string `json:"code"`
	}
	period struct {
		Start time.Time `json:"start"`
		End   time.Time `json:"end"`
	}
	quantity struct {
		Value  float64 `json:"value"`
		Unit   string  `json:"unit,omitempty"`
		System string  `json:"system"`
		Code   string  `json:"code"`
	}
)

func writeFHIR(w io.Writer, x Walk) error {
	b := bundle{ResourceType: "Bundle", Type: "collection"}
	if x.Session.GetSimulated() {
		b.Meta = &meta{[]coding{{"http://terminology.hl7.org/CodeSystem/v3-ActReason", "HTEST"}}}
	}
	add := func(key string, r resource) reference {
		url := uuid.NewSHA1(uuid.NameSpaceURL, []byte(ownSystem+key)).URN()
		r.Meta = b.Meta
		b.Entry = append(b.Entry, entry{url, r})
		return reference{url}
	}
	id, when := x.Session.GetSessionId(), &period{x.Session.GetStartTime().AsTime(), x.Session.GetEndTime().AsTime()}
	subject := add(x.Patient.GetPatientId(), x.fhirPatient())
	procedure := resource{
		ResourceType: "Procedure", Identifier: []identifier{{ownSystem + "session", id}}, Status: "completed", Subject: &subject, PerformedPeriod: when,
		Code: &concept{[]coding{{ownSystem + "procedure", "gait-training"}}, "Gait training: " + x.modes()},
	}
	if x.Session.GetInterrupted() {
		procedure.Status, procedure.Note = "stopped", []text{{x.Session.GetEndReason()}}
	}
	procedure.Note = append(procedure.Note, text{fmt.Sprintf("Stimulator: %s; %d pulses.", x.device(), x.Session.GetSummary().GetPulses())})
	partOf := []reference{add(id, procedure)}
	for _, m := range x.measures() {
		add(id+"/"+m.code, resource{
			ResourceType: "Observation", PartOf: partOf, Status: "final", Subject: &subject, EffectivePeriod: when,
			Code:          &concept{[]coding{{ownSystem + "gait", m.code}}, fmt.Sprintf("%s, %v leg", m.label, x.Side)},
			ValueQuantity: &quantity{*m.value, m.unit, "http://unitsofmeasure.org", m.ucum},
		})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(b)
}

func (x Walk) fhirPatient() resource {
	r := resource{ResourceType: "Patient", Identifier: []identifier{{ownSystem + "pseudonym", x.Patient.GetPseudonym()}}, BirthDate: x.Patient.GetBirthDate()}
	if number := x.Patient.GetRecordNumber(); number != "" {
		r.Identifier = append(r.Identifier, identifier{Value: number})
	}
	if name := x.Patient.GetName(); name != "" {
		r.Name = []text{{name}}
	}
	return r
}
