package chart

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"lqtui/tui/internal/cell"
)

func TestNumber(t *testing.T) {
	tests := []struct {
		v      float64
		digits int
		want   string
	}{
		{0, 3, "0"}, {math.Copysign(0, -1), 3, "0"}, {2.5, 6, "2.5"}, {-0.25, 3, "-0.25"}, {0.1, 17, "0.1"},
		{0.001, 3, "1e-3"}, {0.00123, 3, "0.00123"}, {1.5e-7, 3, "1.5e-7"}, {19.466681, 7, "19.46668"},
		{999.96, 4, "1000"}, {12345, 3, "12300"}, {1e6, 3, "1e6"}, {1234567, 7, "1234567"}, {7.7, 0, "8"},
		{5e-324, 3, "5e-324"}, {-math.MaxFloat64, 3, "-1.8e308"},
		{math.NaN(), 3, "NaN"}, {math.Inf(1), 3, "Inf"}, {math.Inf(-1), 3, "-Inf"},
	}
	for _, test := range tests {
		if got := Number(test.v, test.digits); got != test.want {
			t.Errorf("Number(%v, %d) = %q, want %q", test.v, test.digits, got, test.want)
		}
	}
}

func TestNumberParsesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		v, digits := random.NormFloat64()*math.Pow10(random.IntN(40)-20), 1+random.IntN(17)
		want := parse(t, strconv.FormatFloat(v, 'e', digits-1, 64))
		if text := Number(v, digits); math.Abs(parse(t, text)/want-1) > 4e-16 {
			t.Fatalf("Number(%v, %d) = %q", v, digits, text)
		}
	}
}

func parse(t *testing.T, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestLinearTicksAreRoundAndOnTheirRows(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		scale := math.Pow10(random.IntN(590) - 295)
		lo := scale * random.NormFloat64()
		extent := interval{lo, lo + scale*math.Pow(10, 2-8*random.Float64())}
		a := newYAxis(extent, 3+random.IntN(42), false)
		bottom, top := a.height(extent.lo), a.height(extent.hi)
		if dots := float64(a.rows * dotsDown); bottom < -0.5 || top > dots-0.5 || top-bottom < dots/4 {
			t.Fatalf("%v takes dots %v to %v of %v", extent, bottom, top, dots)
		}
		var values []float64
		for row, label := range a.labels() {
			if label == "" {
				continue
			}
			v := parse(t, label)
			if want := (a.rows-1-row)*dotsDown + tickDot; math.Abs(a.height(v)-float64(want)) > 0.01 {
				t.Fatalf("%v: %s is beside dot %d but plots at %v", extent, label, want, a.height(v))
			}
			values = append(values, v)
		}
		if len(values) < 2 {
			t.Fatalf("%v in %d rows has ticks %v", extent, a.rows, values)
		}
		step := values[0] - values[1]
		if rounded := parse(t, Number(step, 1)); math.Abs(step/rounded-1) > 1e-6 {
			t.Fatalf("%v has a step of %v", extent, step)
		}
	}
}

func TestLogTicksAreDecadesOrTwosAndFives(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 1000 {
		lo := math.Pow(10, 200*random.Float64()-150)
		extent := interval{lo, lo * math.Pow(10, 0.5*math.Pow(100, random.Float64()))}
		a := newYAxis(extent, 2+random.IntN(43), true)
		decades := 0
		for row, label := range a.labels() {
			if label == "" {
				continue
			}
			v := parse(t, label)
			mantissa, _, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
			if !strings.Contains("125", mantissa) || int(math.Round(a.height(v)))/dotsDown != a.rows-1-row {
				t.Fatalf("%v: %s is beside row %d of %d", extent, label, row, a.rows)
			}
			if mantissa == "1" {
				decades++
			}
		}
		if decades < 2 {
			t.Fatalf("%v has labels %q", extent, a.labels())
		}
	}
}

func TestXTicksAreIntegersUnderTheirColumns(t *testing.T) {
	number := regexp.MustCompile(`[0-9.e]+`)
	for _, n := range []int{2, 3, 11, 36, 61, 101, 999, 5000} {
		for w := 26; w <= 160; w += 7 {
			p := draw(line(make([]float64, n)...), w, 5, cell.Theme{ASCII: true})
			edge := p.bottomEdge()
			found := number.FindAllStringIndex(edge, -1)
			if len(found) < 2 {
				t.Fatalf("%d points: too few ticks%v", n, p)
			}
			for _, at := range found {
				k, err := strconv.Atoi(edge[at[0]:at[1]])
				if x := float64(k); err != nil || x < p.XAt(at[0]-1) || x > p.XAt(at[1]) {
					t.Fatalf("%d points: %s is out of place%v", n, edge[at[0]:at[1]], p)
				}
			}
		}
	}
}
