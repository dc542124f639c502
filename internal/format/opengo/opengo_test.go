package opengo_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/opengo"
)

// counting has n.5 in field n.
func counting(fields int) string {
	var numbers []string
	for i := range fields {
		numbers = append(numbers, fmt.Sprintf("%d.5", i))
	}
	return strings.Join(numbers, " ")
}

func TestLayout(t *testing.T) {
	labels := opengo.Labels()
	if len(labels) != opengo.Fields {
		t.Fatalf("%d labels", len(labels))
	}
	for field, want := range map[int]string{5: "left angular Y[dps]", 9: "left pressure 1[N/cm²]", 25: "left total force[N]", 49: "right pressure 16[N/cm²]"} {
		if labels[field] != want {
			t.Errorf("field %d is %q, want %q", field, labels[field], want)
		}
	}
}

func TestParse(t *testing.T) {
	whole := counting(51)
	for _, datagram := range []string{whole, whole + "\r\n", whole + " \x00", strings.ReplaceAll(whole, ".", ",")} {
		if values, err := opengo.Parse([]byte(datagram)); err != nil || values[0] != 0.5 || values[50] != 50.5 {
			t.Errorf("%q: %v, %v", datagram, values, err)
		}
	}
	values, err := opengo.Parse([]byte(counting(26) + strings.Repeat(" ", 25)))
	if err != nil || values[25] != 25.5 || !math.IsNaN(values[26]) {
		t.Errorf("a lost right insole: %v, %v", values, err)
	}
	for datagram, want := range map[string]string{
		"": "0 fields", counting(26): "26 fields", counting(50) + " ": "50 fields", counting(52): "52 fields",
		counting(50) + " inf": "field 51", strings.Repeat("1", 5000): "longer",
	} {
		if _, err := opengo.Parse([]byte(datagram)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(counting(51)))
	f.Fuzz(func(t *testing.T, datagram []byte) {
		values, err := opengo.Parse(datagram)
		for _, value := range values {
			if err == nil && math.IsInf(value, 0) {
				t.Fatalf("read %v", values)
			}
		}
	})
}
