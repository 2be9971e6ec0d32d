package sessions_test

import (
	"context"
	"fmt"
	"log"

	"lqtui/sessions"
	"lqtui/sessions/problem"
)

// Open a problem, change a setting, and solve it as `lqtui solve` does.
func Example() {
	ctx := context.Background()
	s, err := sessions.Open(ctx, sessions.Request{
		Problem: "paper-ltv",
		Changes: []problem.Change{{Key: problem.Discount, Value: problem.Number(1)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	outcome, err := sessions.Work{}.Solve(ctx, s)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s from %d experiments, cost %.7f\n", outcome.Design.Status, len(outcome.Active), *outcome.Cost())
	// Output: optimal from 5 experiments, cost 20.1156975
}
