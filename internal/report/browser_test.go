package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"jfa-pipe/factor"
	"jfa-pipe/pipeline"
)

const (
	markup     = `</script><!--<img onerror=1>"'&lt;` + "\u202e\x00"
	markupSeen = `</script><!--<img onerror=1>"'&lt;\u202e\x00`

	cardsShown = `all("article").map(card => card.dataset.cluster)`
	selected   = `all(".legend [aria-current] .badge").map(badge => badge.textContent).sort()`
	rowInTip   = `one("#tip dd")?.textContent`
	drawing    = `one("canvas").toDataURL()`
	active     = `document.querySelectorAll("[onerror], iframe, [src]:not([src^='data:']), [href]:not([href^='#'], [href^='data:'])").length`
)

// place returns where a row lies in the window while the whole map is in view.
func (b tab) place(m *mapData, row int) (x, y float64) {
	var left, top, width, height float64
	_, err := fmt.Sscan(b.text(`["x", "y", "width", "height"].map(key => one("canvas").getBoundingClientRect()[key]).join(" ")`), &left, &top, &width, &height)
	must(b.t, err)
	scale := min(width/mapWidth, height/mapHeight)
	return left + width/2 + scale*float64(m.X[row]-mapWidth/2), top + height/2 + scale*float64(m.Y[row]-mapHeight/2)
}

func TestPagesInChromium(t *testing.T) {
	browser := startChromium(t)
	opts := entryOptions(factor.JNKM)
	opts.Read.Keep = []string{"label"}
	text := render(t, entries(markup), opts)
	images := render(t, vectors(stripe), pipeline.FitOptions{Factor: factor.Options{Clusters: 3}})
	m := dataOf(t, text).Map
	id, cluster := "doc0"+markupSeen, m.Cluster[0]

	t.Run("pointing at a row shows it as text", func(t *testing.T) {
		b := open(browser, t, text)
		b.point(b.place(m, 0))
		b.want(`all("#tip :is(dt, dd)").slice(0, 4).map(node => node.textContent)`, "id,"+id+",label,label0"+markupSeen)
		b.want(active, 0)
		b.want(`document.scripts.length`, 2)
		b.point(1, 1)
		b.want(rowInTip, "undefined")
	})

	t.Run("the map takes the colours of a rating", func(t *testing.T) {
		b := open(browser, t, text)
		byCluster := b.text(drawing)
		b.press("#shade", kb.End)
		b.want(`all("#scale").length`, 1)
		if b.text(drawing) == byCluster {
			t.Error("the map did not change")
		}
		b.point(b.place(m, 0))
		b.want(`all("#tip :is(dt, dd)").slice(-2).map(node => node.textContent)`, fmt.Sprintf("novelty,%.2f", m.Novelty[0]))
	})

	t.Run("zooming keeps the row under the pointer", func(t *testing.T) {
		b := open(browser, t, text)
		whole := b.text(drawing)
		x, y := b.place(m, 0)
		b.scroll(x, y, -600)
		b.want(`all("canvas.zoomed").length`, 1)
		b.point(x+1, y)
		b.want(rowInTip, id)
		b.click("#zoom-reset")
		if b.text(drawing) != whole {
			t.Error("Reset did not bring the whole map back")
		}
	})

	t.Run("dragging moves the map", func(t *testing.T) {
		b := open(browser, t, text)
		x, y := b.place(m, 0)
		b.scroll(x, y, -1000)
		b.want(`all("canvas.zoomed").length`, 1)
		toX, toY := x+(450-x)/4, y+(600-y)/4 // towards the middle
		b.do(chromedp.DragAndDropXY(x, y, toX, toY))
		b.want(selected, "")
		b.point(toX+1, toY)
		b.want(rowInTip, id)
	})

	t.Run("a click shows the cluster's terms", func(t *testing.T) {
		b := open(browser, t, text)
		b.do(chromedp.MouseClickXY(b.place(m, 0)))
		b.want(selected, cluster)
		b.want(`one("#detail bdi").textContent.replace(/-./, "")`, "term0"+markupSeen)
		b.press("#ranking input", kb.Home)
		b.want(`all("#detail small").every((weight, i, list) => i == 0 || +weight.textContent <= +list[i - 1].textContent)`, true)
		b.want(active, 0)
		b.click("#clear")
		b.want(`all("#detail").length`, 0)
	})

	t.Run("search finds terms and rows", func(t *testing.T) {
		b := open(browser, t, text)
		whole := b.text(drawing)
		b.press("#search", "TERM0-1")
		b.want(cardsShown, cluster)
		b.want(`one(".legend .hit").textContent.replace(/ [0-9.]+$/, "")`, "term0-1"+markupSeen)
		if b.text(drawing) == whole {
			t.Error("the map did not change")
		}
		b.press("#search", kb.Escape+"label1")
		b.want(`one("#found").textContent`, "Found 10 rows on the map")
		b.press("#search", kb.Escape+".*(")
		b.want(`one("#found").textContent + `+cardsShown, "Nothing found")
		b.click("#filtered button")
		b.want(cardsShown, "0,1,2")
	})

	t.Run("keys reach everything", func(t *testing.T) {
		b := open(browser, t, text)
		b.press("canvas", "+nnp+")
		b.want(`all("canvas.zoomed").length`, 1)
		b.want(rowInTip, id)
		b.press("canvas", kb.Enter)
		b.want(selected, cluster)
		b.press("canvas", kb.Escape+kb.Tab+kb.Enter)
		b.want(selected, b.text(`one(".legend li").dataset.cluster`))
		b.press(".tree circle:last-of-type", kb.Enter)
		b.want(`all(".legend [aria-current]").length`, 2)
		b.want(cardsShown, b.text(selected))
		b.click(".tree a:not([aria-current])")
		b.want(`all("article:target").length`, 1)
	})

	t.Run("pages fit a desktop and a phone", func(t *testing.T) {
		old, err := pipeline.OpenRun("../../testdata/run-v1")
		must(t, err)
		for name, page := range map[string]string{"text": text, "images": images, "no map": pageOf(t, old)} {
			t.Run(name, func(t *testing.T) {
				b := open(browser, t, page)
				b.click(".legend a")
				b.want(`all("#detail").length`, 1)
				for _, width := range []int64{1280, 380} {
					b.do(chromedp.EmulateViewport(width, 800))
					b.want(`document.documentElement.scrollWidth - document.documentElement.clientWidth`, 0)
				}
				b.want(`all("img").filter(image => image.naturalWidth == 10).length`, strings.Count(page, "<img src")+strings.Count(page, "<img class"))
			})
		}
	})

	t.Run("the map follows the dark theme", func(t *testing.T) {
		b := open(browser, t, text)
		light := b.text(drawing)
		_, err := chromedp.Call(browser, emulation.SetEmulatedMedia,
			emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}})
		must(t, err)
		for tries := 0; b.text(drawing) == light; tries++ {
			if tries == 100 {
				t.Fatal("the labels kept their colour")
			}
		}
	})

	t.Run("the cards and a still map need no script", func(t *testing.T) {
		before, _, _ := strings.Cut(text, `<script type="module">`)
		b := open(browser, t, before)
		b.want(cardsShown, "0,1,2")
		b.want(`all(".still path").filter(path => path.getBBox().width > 0).length`, 3)
		b.want(`all("input, button, canvas").length`, 0)
	})
}
