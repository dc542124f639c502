package console

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/ambula-rehab/ambula/internal/debian"
)

// patience is generous, for these tests judge what happens and not how fast.
const patience = 40 * time.Second

//go:embed find.js
var findScript string

// A browser logs each refusal, and each try while the server is dead. The pages must handle those.
var expectedFailure = regexp.MustCompile(`status of (400|401|404|409|503)|ERR_(CONNECTION_RE|INCOMPLETE_CHUNKED|EMPTY_RESPONSE|NETWORK_CHANGED)`)

func isExpected(m chromedp.ConsoleMessage) bool {
	isMissingFile := strings.Contains(m.Text, "404") && !strings.Contains(m.URL, "/v1/")
	return m.Source == "network" && expectedFailure.MatchString(m.Text) && !isMissingFile
}

// browser uses the console as a person does: by what is written on it, with a pointer and keys.
type browser struct {
	t   *testing.T
	ctx context.Context //nolint:containedctx // it is the tab
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(debian.Program(t, "chromium")), chromedp.NoSandbox, chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	allocator, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			if err != nil {
				return
			}
			if (m.IsException() || m.Type == "error" || m.Source == "security") && !isExpected(m) {
				t.Errorf("the browser's console: %s (%s:%d)", m.Text, m.URL, m.Line+1)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		closeBrowser()
		<-done
	})
	b := &browser{t, ctx}
	b.do(tablet.emulate())
	return b
}

func run[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	must(b.t, err)
	return result
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	run(b, chromedp.Steps(steps...))
}

// open tries again, as Chromium drops its requests whenever the machine's network changes.
func (b *browser) open(url string) {
	b.t.Helper()
	b.until("the console to load", func() bool {
		b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(url))
		return run(b, chromedp.Evaluate[bool](`document.querySelector("header") !== null`))
	})
}

func quoted(text string) string {
	content, _ := json.Marshal(text) // a string always can be
	return string(content)
}

func (b *browser) text() string {
	b.t.Helper()
	return run(b, chromedp.Evaluate[string](`document.body?.innerText ?? ""`))
}

func (b *browser) until(what string, isSo func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); !isSo(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.save("failure", run(b, chromedp.CaptureScreenshot()))
			b.t.Fatalf("waited in vain for %s; the page says:\n%s", what, b.text())
		}
	}
}

// see waits for any of some texts, and returns the first of them that is there.
func (b *browser) see(texts ...string) (seen string) {
	b.t.Helper()
	b.until(fmt.Sprintf("%q", texts), func() bool {
		page := b.text()
		for _, seen = range texts {
			if strings.Contains(page, seen) {
				return true
			}
		}
		return false
	})
	return seen
}

func (b *browser) expect(expression string) {
	b.t.Helper()
	b.until(expression, func() bool { return run(b, chromedp.Evaluate[bool]("Boolean("+expression+")")) })
}

// find returns the middle of the control with a name, or nothing if none can be pressed now.
func (b *browser) find(name string) []float64 {
	b.t.Helper()
	return run(b, chromedp.Evaluate[[]float64]("("+findScript+")("+quoted(name)+")"))
}

func (b *browser) reach(name string) (x, y float64) {
	b.t.Helper()
	var at []float64
	b.until("the control "+name, func() bool { at = b.find(name); return len(at) == 2 })
	return at[0], at[1]
}

func (b *browser) press(names ...string) {
	b.t.Helper()
	for _, name := range names {
		b.do(chromedp.MouseClickXY(b.reach(name)))
	}
}

func (b *browser) write(label, text string) {
	b.t.Helper()
	b.press(label)
	b.do(chromedp.KeyEvent(text))
}

type screen struct {
	name          string
	width, height int64
}

var (
	tablet  = screen{"tablet", 1180, 820}
	screens = []screen{{"portrait", 820, 1180}, {"desktop", 1440, 900}, tablet}
)

func (s screen) emulate() chromedp.Action[chromedp.Void] {
	return chromedp.EmulateViewport(s.width, s.height)
}

func (b *browser) save(name string, png []byte) {
	b.t.Helper()
	if dir := os.Getenv("AMBULA_TEST_OUT"); dir != "" {
		must(b.t, os.MkdirAll(dir, 0o750))
		must(b.t, os.WriteFile(filepath.Join(dir, name+".png"), png, 0o600))
	}
}

// look checks that the page fits each screen's width, and saves its picture if that is asked for.
func (b *browser) look(page string) {
	b.t.Helper()
	b.expect(`document.querySelector("main:not([inert])")`)
	for _, s := range screens {
		b.do(s.emulate())
		if run(b, chromedp.Evaluate[bool](`scrollTo(0, 0), document.documentElement.scrollWidth > innerWidth`)) {
			b.t.Errorf("%s is wider than the %s screen", page, s.name)
		}
		if os.Getenv("AMBULA_TEST_OUT") != "" {
			time.Sleep(200 * time.Millisecond) // for the signals to be drawn at this size
			b.save(page+"-"+s.name, run(b, chromedp.FullScreenshot(100)))
		}
	}
}
