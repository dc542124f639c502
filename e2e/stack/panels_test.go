//go:build linux

package stack

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func getJSON[T any](ctx context.Context, url string) (answer T, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return answer, err
	}
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return answer, err
	}
	defer response.Body.Close()
	return answer, json.NewDecoder(response.Body).Decode(&answer)
}

// hasNumber fails for a query that would leave its panel blank.
func (s *stack) hasNumber(ctx context.Context, query string) error {
	type sample struct{ Value [2]json.RawMessage }
	answer, err := getJSON[struct {
		Error string
		Data  struct{ Result []sample }
	}](ctx, s.prometheus+"/api/v1/query?query="+url.QueryEscape(query))
	if err == nil && !slices.ContainsFunc(answer.Data.Result, func(s sample) bool { return string(s.Value[1]) != `"NaN"` }) {
		err = fmt.Errorf("%s gives no number %s", query, answer.Error)
	}
	return err
}

// checkPanels runs each query of each dashboard, and asks for each series that an alert reads.
func (s *stack) checkPanels(t *testing.T, within time.Duration) {
	files, err := filepath.Glob(root + "/deploy/grafana/dashboards/*.json")
	check(t, err)
	var queries []string
	variables := strings.NewReplacer("$__rate_interval", "1m", "$__range", "1h")
	for _, file := range files {
		var dashboard struct {
			Panels []struct{ Targets []struct{ Expr string } }
		}
		content, err := os.ReadFile(file)
		check(t, errors.Join(err, json.Unmarshal(content, &dashboard)))
		for _, panel := range dashboard.Panels {
			for _, target := range panel.Targets {
				queries = append(queries, variables.Replace(target.Expr))
			}
		}
	}
	alerts, err := os.ReadFile(root + "/deploy/prometheus/alerts.yml")
	check(t, err)
	series := selector.FindAllString(string(alerts), -1)
	if len(queries) == 0 || len(series) == 0 || s.hasNumber(t.Context(), "ambula_no_such_total") == nil {
		t.Fatal("the check cannot fail")
	}
	eventually(t, within, "every panel and alert to have data", func(ctx context.Context) (err error) {
		for _, query := range slices.Concat(queries, series, []string{"min(up) == 1"}) {
			err = errors.Join(err, s.hasNumber(ctx, query))
		}
		return err
	})
	t.Logf("%d queries of panels and %d selectors of alerts have data", len(queries), len(series))
}

var selector = regexp.MustCompile(`\b((ambula|jetstream|gnatsd|process)_\w+|up\b)(\{[^}]*\})?`)
