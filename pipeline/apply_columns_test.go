package pipeline

import (
	"path/filepath"
	"slices"
	"testing"

	"jfa-pipe/arrowio"
)

func TestApplyTakesNoOtherTextColumnUnasked(t *testing.T) {
	texts := slices.Repeat([]string{"red apples and green pears", "fast cars and slow trucks", "green apples or red pears", "slow cars or fast trucks"}, 10)
	run := mustFit(t, writeInput(t, arrowio.Strings("body", texts)), FitOptions{Read: arrowio.Options{Text: []string{"body"}}, Factor: clusters(2)})
	other := writeInput(t, arrowio.Strings("text", texts))
	_, err := Apply(t.Context(), []string{other}, run.dir, filepath.Join(t.TempDir(), "out"), ApplyOptions{})
	wantInputError(t, err, "--text body", "--text text")
	if applied := mustApply(t, other, run.dir, ApplyOptions{Read: arrowio.Options{Text: []string{"text"}}}); applied.EmptyRows > 0 {
		t.Errorf("%d rows are empty", applied.EmptyRows)
	}
}
