// Package archive opens the zip files that workbooks and NumPy archives are, within limits.
package archive

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"lqtui/internal/ndarray"
)

const maxEntries = 50_000

// Is reports whether data start as a zip file does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

// Open charges the budget with the sizes that the entries declare. Reading an entry fails as
// soon as it passes its declared size.
func Open(data []byte, budget *ndarray.Budget) (*zip.Reader, error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	if len(r.File) > maxEntries {
		return nil, fmt.Errorf("it is %w of %d entries", ndarray.ErrLimit, maxEntries)
	}
	var total uint64
	for _, f := range r.File {
		total += min(f.UncompressedSize64, ndarray.MaxFileBytes+1)
	}
	if err := budget.Spend(total); err != nil {
		return nil, err
	}
	if !ndarray.CouldInflate(uint64(len(data)), total) {
		return nil, errors.New("its entries claim more bytes than it can hold")
	}
	return r, nil
}

// Entry opens one entry. Reading stops when the context ends.
func Entry(ctx context.Context, f *zip.File) (io.ReadCloser, error) {
	r, err := f.Open()
	return cancellable{r, ctx}, err
}

type cancellable struct {
	io.ReadCloser
	ctx context.Context
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.ReadCloser.Read(p)
}
