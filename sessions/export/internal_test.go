package export

import (
	"os"

	"lqtui/core/lq"
	"lqtui/sessions/study"
)

// WriteLimited writes an outcome's controller with limits on its inputs.
func WriteLimited(path string, o *study.Outcome, limits []lq.Range) error {
	c := newController(o, path)
	c.Controller.Limits, c.feedback.Limits = limits, limits
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return writerFor(formats, path)(file, c)
}
