package report

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

func findChromium(t *testing.T) string {
	for _, name := range []string{os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("CI needs Chromium")
	}
	t.Skip("install Chromium, or set CHROMIUM to a browser's path")
	return ""
}

// startChromium returns the context of a tab that can reach no network.
func startChromium(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(t)), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it will not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	must(t, chromedp.Do(ctx))
	return ctx
}

// tab is a page that a test uses with real mouse and key events.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// open shows a page. The test fails if that writes to the console, as an exception or a breach of its policy does.
func open(browser context.Context, t *testing.T, page string) tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.html")
	must(t, os.WriteFile(path, []byte(page), 0o644))
	b, messages := tab{t, browser}, chromedp.Console(browser)
	b.do(chromedp.EmulateViewport(1280, 1000), chromedp.Navigate("file://"+path))
	t.Cleanup(func() {
		const last = "end of the test"
		b.text(`console.log("` + last + `")`)
		for message, err := range messages {
			if must(t, err); message.Text == last {
				return
			}
			t.Errorf("the console says: %s", message.Text)
		}
	})
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// text evaluates an expression once the page has been drawn. In it, one and all find elements that are not hidden.
func (b tab) text(expression string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`(async () => {
		await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
		const all = selector => [...document.querySelectorAll(selector)].filter(node => node.checkVisibility());
		const one = selector => all(selector)[0];
		return String(`+expression+`);
	})()`, chromedp.EvalAwaitPromise))
	must(b.t, err)
	return text
}

func (b tab) want(expression string, want any) {
	b.t.Helper()
	if got := b.text(expression); got != fmt.Sprint(want) {
		b.t.Errorf("%s is %q, want %q", expression, got, fmt.Sprint(want))
	}
}

func (b tab) point(x, y float64) {
	b.t.Helper()
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
}

func (b tab) scroll(x, y, pixels float64) {
	b.t.Helper()
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseWheel, x, y, func(p *input.DispatchMouseEventParams) {
		p.DeltaX, p.DeltaY = 1, pixels // the protocol needs both, and the library leaves out a zero
	}))
}

func (b tab) press(selector, keys string) {
	b.t.Helper()
	b.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys))
}

func (b tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}
