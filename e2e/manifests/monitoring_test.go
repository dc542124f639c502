package manifests

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/grafana/grafana-foundation-sdk/go/dashboard"

	"github.com/ambula-rehab/ambula/internal/debian"
)

const deploy = "../../deploy/"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return string(content)
}

// found returns the first group of each match, sorted.
func found(pattern, text string) (groups []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	slices.Sort(groups)
	return groups
}

func TestPromtoolPassesTheSettingsAndTheAlerts(t *testing.T) {
	promtool := debian.Program(t, "promtool")
	for _, args := range []string{"check config compose.yml kubernetes.yml", "test rules alerts_test.yml"} {
		cmd := exec.Command(promtool, strings.Fields(args)...)
		cmd.Dir = deploy + "prometheus"
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", cmd, err, out)
		}
	}
}

func TestEachAlertHasATestAndARunbookEntry(t *testing.T) {
	rules, tests := read(t, deploy+"prometheus/alerts.yml"), read(t, deploy+"prometheus/alerts_test.yml")
	alerts := found(`- alert: (\w+)`, rules)
	for what, names := range map[string][]string{
		"tests that fire":       found(`- alertname: (\w+)\n.*\n\s+exp_alerts:`, tests),
		"tests that stay quiet": found(`- \{alertname: (\w+), eval_time: \w+\}`, tests),
		"runbook entries":       found(`(?m)^### (\w+)$`, read(t, "../../docs/runbook.md")),
	} {
		if len(alerts) == 0 || !slices.Equal(names, alerts) {
			t.Errorf("the alerts are %v, and the %s %v", alerts, what, names)
		}
	}
	for _, alert := range alerts {
		if !strings.Contains(rules, "/docs/runbook.md#"+strings.ToLower(alert)+"\n") {
			t.Errorf("%s has no link to its runbook entry", alert)
		}
	}
}

func TestDashboardsFitGrafanasSchema(t *testing.T) {
	files, _ := filepath.Glob(deploy + "grafana/dashboards/*.json")
	sources, listed := found(`uid: (\w+)`, read(t, deploy+"grafana/datasources.yml")), found(`dashboards/(\w+\.json)`, read(t, deploy+"grafana/kustomization.yaml"))
	if len(files) == 0 || len(files) != len(listed) {
		t.Fatalf("the dashboards are %v, and Kubernetes gets %v", files, listed)
	}
	for _, file := range files {
		var d dashboard.Dashboard //nolint:staticcheck // it is the schema of the pinned Grafana
		check(t, json.Unmarshal([]byte(read(t, file)), &d))
		// The SDK's strict decoder fails on every input, so unknown fields are found by their loss.
		kept, err := json.Marshal(d)
		check(t, err)
		for _, field := range found(`("\w+":)`, read(t, file)) {
			if !strings.Contains(string(kept), field) {
				t.Errorf("%s: Grafana knows no field %s", file, field)
			}
		}
		for _, either := range d.Panels {
			if p := either.Panel; p == nil || p.Description == nil || p.FieldConfig.Defaults.Unit == nil || len(p.Targets) == 0 || !slices.Contains(sources, *p.Datasource.Uid) {
				text, _ := json.Marshal(either)
				t.Errorf("%s: a panel lacks a description, a unit, a query or a known source: %s", file, text)
			}
		}
	}
}

func TestKubernetesInTheFullForm(t *testing.T) {
	if os.Getenv("AMBULA_TEST_CONTAINERS") != "full" {
		t.Skip("set AMBULA_TEST_CONTAINERS=full, or add -tags kubernetes")
	}
	if out, err := exec.Command("go", "test", "-tags", "kubernetes", "-run", "TestTheClinicOverlay").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
