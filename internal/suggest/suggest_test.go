package suggest_test

import (
	"strings"
	"testing"

	"lqtui/internal/suggest"
)

func TestNearest(t *testing.T) {
	candidates := []string{"horizon", "discount", "seed", "spread", "größe"}
	for word, want := range map[string]string{
		"horizon": "horizon", "HORIZON": "horizon", "horizn": "horizon", "horrizon": "horizon", "dicsount": "discount",
		"sede": "seed", "spraed": "spread", "grüße": "größe", "banana": "", "": "", strings.Repeat("seed", 1e5): "",
	} {
		if got, likely := suggest.Nearest(word, candidates); likely != (want != "") || likely && got != want {
			t.Errorf("%.20q: got %q (%v), want %q", word, got, likely, want)
		}
	}
	if got, likely := suggest.Nearest("seed", nil); got != "" || likely {
		t.Errorf("with no candidates: %q", got)
	}
}
