package report

import (
	"context"
	"encoding/json"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"jfa-pipe/factor"
	"jfa-pipe/pipeline"
)

// measure runs outside the page, which allows no scripts of its own.
const measure = `<script>onload = () => {
  const seen = [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => ({
    Text: page.body.textContent,
    Active: page.querySelectorAll("script, [onerror], [onload], iframe, [src]:not([src^='data:']), a:not([href^='#'])").length,
    Pictures: [...page.images].filter(image => image.naturalWidth == 10).length,
    Images: page.images.length,
    Clouds: [...page.querySelectorAll("#map path")].filter(path => path.getBBox().width > 0).length,
    Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  }));
  document.title = encodeURIComponent(JSON.stringify(seen));
}</script>`

type seen struct {
	Text                                       string
	Active, Pictures, Images, Clouds, Overflow int
}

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

// browse lays each page out at a desktop's width and then a phone's.
func browse(t *testing.T, browser string, pages ...string) (views []seen) {
	t.Helper()
	frames := `<!DOCTYPE html><meta charset="utf-8">` + measure
	for _, page := range pages {
		for _, width := range []string{"1280", "380"} {
			frames += `<iframe width="` + width + `" srcdoc="` + html.EscapeString(page) + `"></iframe>`
		}
	}
	// Chromium's helpers can outlive it and keep writing, which t.TempDir would report.
	folder, err := os.MkdirTemp("", "report-test")
	must(t, err)
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "frames.html")
	must(t, os.WriteFile(path, []byte(frames), 0o644))

	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir=" + filepath.Join(folder, "profile"), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it will not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, browser, append(args, path)...).Output()
	must(t, err)
	title := regexp.MustCompile(`<title>(%5B.*?)</title>`).FindSubmatch(dom)
	if title == nil {
		t.Fatal("the pages did not load")
	}
	text, err := url.PathUnescape(string(title[1]))
	must(t, err)
	must(t, json.Unmarshal([]byte(text), &views))
	return views
}

func TestPagesInChromium(t *testing.T) {
	browser := findChromium(t)
	const markup = `</title><script>1</script><img onerror=1>"'&lt;`
	views := browse(t, browser,
		render(t, entries(markup+"\u202e\x00"), entryOptions(factor.JNKM)),
		render(t, vectors(stripe), pipeline.FitOptions{Factor: factor.Options{Clusters: 3}}))

	if len(views) != 4 {
		t.Fatalf("saw %d pages", len(views))
	}
	for i, view := range views {
		if view.Active != 0 || view.Overflow != 0 || view.Clouds != 3 || view.Pictures != view.Images {
			view.Text = ""
			t.Errorf("view %d: %+v", i, view)
		}
	}
	if want := "term0-0" + markup + `\u202e\x00`; !strings.Contains(views[0].Text, want) {
		t.Errorf("the page does not show %q as text", want)
	}
	if views[0].Images != 0 || views[2].Pictures < 3+3 {
		t.Errorf("text has %d images, and images have %d", views[0].Images, views[2].Pictures)
	}
}
