package testenv

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

// Published is a problem of SDPLIB with its published result.
type Published struct {
	Name, Path string
	// Result is the optimum as printed, or "primal infeasible" or "dual infeasible".
	Result string
}

// SDPLIB lists the problems in the public data.
func SDPLIB(t testing.TB) []Published {
	t.Helper()
	table, err := os.ReadFile(Data(t, "sdplib", "optimal.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var problems []Published
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Split(row, "\t")
		problems = append(problems, Published{fields[0], Data(t, "sdplib", fields[0]+".dat-s"), fields[3]})
	}
	return problems
}

// Optimum returns the published number, and the larger of 1e-6 of it and half its last digit.
func (p Published) Optimum() (value, allowance float64) {
	value, _ = strconv.ParseFloat(p.Result, 64)
	mantissa, exponent, _ := strings.Cut(p.Result, "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	return value, max(1e-6*math.Abs(value), math.Pow10(power-len(decimals))/2)
}
