package model

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

var sample = Model{
	Card:    Card{Analysis: "gait-class", Version: 1, Data: []Data{{"index.csv", "00", 3}}, Split: "by person\nin two lines", Metrics: map[string]float64{"accuracy": 0.5}},
	Weights: []byte("any\nbytes\x00\r\n"),
}

func written(t testing.TB) []byte {
	var file bytes.Buffer
	if err := sample.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestAModelReadsBack(t *testing.T) {
	if got, err := Parse(written(t)); err != nil || !reflect.DeepEqual(got, sample) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestRefusals(t *testing.T) {
	file := written(t)
	for want, content := range map[string][]byte{
		"not a model": []byte("PK\x03\x04"),
		"cut short":   file[:len(file)-1],
		"upgrade":     bytes.Replace(file, []byte("model 1"), []byte("model 2"), 1),
		"binary file": bytes.ReplaceAll(file, []byte("\r\n"), []byte("\n")),
	} {
		if _, err := Parse(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(written(f))
	f.Fuzz(func(t *testing.T, content []byte) {
		if m, err := Parse(content); err == nil && !bytes.HasSuffix(content, m.Weights) {
			t.Fatal("the weights are not the file's")
		}
	})
}
