package lq_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
)

// Two experiments are enough for a plant with one state and one input. These come from
// x(1) = x(0) + u(0) and x(2) = 2x(1) + u(1), which the design never sees.
func ExampleSolveData() {
	data := lq.Ensemble{States: 1, Inputs: 1, Runs: []lq.Run{
		{X: []float64{1, 1, 3}, U: []float64{0, 1}},
		{X: []float64{0, 1, 1}, U: []float64{1, -1}},
	}}
	cost := lq.Cost{
		Horizon: 2, Discount: 1,
		Stage:    []*mat.SymDense{mat.NewSymDense(2, []float64{1, 0, 0, 1})},
		Terminal: mat.NewSymDense(1, []float64{1}),
	}
	fit, err := lq.Assess(context.Background(), data, cost.Horizon)
	if err != nil {
		log.Fatal(err)
	}
	design, err := lq.SolveData(context.Background(), fit, cost, lq.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v, with cost %.4f x(0)²\n", design.Status, design.Value.At(0, 0))
	for k, gain := range design.Gains {
		fmt.Printf("u(%d) = %.4f x(%d)\n", k, gain.At(0, 0), k)
	}
	// Output:
	// optimal, with cost 1.7500 x(0)²
	// u(0) = -0.7500 x(0)
	// u(1) = -1.0000 x(1)
}

// A record taken under u = −x/2 cannot tell the input's effect from the state's.
func ExampleFit_Shortfall() {
	data := lq.Ensemble{States: 1, Inputs: 1, Period: 1, Names: []string{"level", "valve"}, Runs: []lq.Run{
		{X: []float64{8, 4, 2, 1}, U: []float64{-4, -2, -1}},
	}}
	fit, err := lq.Assess(context.Background(), data, 10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Shortfall().Advice)
	// Output: add excitation to the feedback
}

// With A = B = Q = R = 1, the early gains approach minus the golden ratio's inverse.
func ExampleRiccati() {
	model := lq.Model{mat.NewDense(1, 2, []float64{1, 1})}
	cost := lq.Cost{
		Horizon: 30, Discount: 1,
		Stage:    []*mat.SymDense{mat.NewSymDense(2, []float64{1, 0, 0, 1})},
		Terminal: mat.NewSymDense(1, []float64{1}),
	}
	design, err := lq.Riccati(context.Background(), model, cost)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("K(0) = %.6f, K(29) = %.6f\n", design.Gains[0].At(0, 0), design.Gains[29].At(0, 0))
	// Output: K(0) = -0.618034, K(29) = -0.500000
}
