package dense

// Kronecker adds symmetric Kronecker products to a block row. It keeps its scratch space.
type Kronecker struct {
	first, second Mat
	// spreads[n] turn a row of n entries into its values at the first, and at the second, of each
	// pair of columns.
	spreads [productSpreads + 1][2]Mat
}

// productSpreads is the order up to which a matrix product spreads rows faster than a loop.
const productSpreads = 12

// Add adds weight times the product of v with itself to m, from the given column on. Rows stand
// for the pairs i ≤ j of v's rows, and columns for the pairs k ≤ l of its columns; the entry is
// 2(v_ik v_jl + v_il v_jk), halved for each pair that is diagonal. At column 0 the lower triangle
// may be left out. Spreading v over the pairs (k, l) first makes each row one vector operation.
func (p *Kronecker) Add(m *Mat, column int, weight float64, v *Mat) {
	if n := v.Cols; n <= productSpreads {
		both := &p.spreads[n]
		if both[0].Rows == 0 {
			identity := New(n, n)
			for i := range n {
				identity.Set(i, i, 1)
			}
			spread(&both[0], &both[1], &identity)
		}
		p.first.Mul(v, &both[0])
		p.second.Mul(v, &both[1])
	} else {
		spread(&p.first, &p.second, v)
	}
	skip := 0
	if column == 0 {
		skip = 1
	}
	pairProducts(v.Rows, p.first.Stride, m.Data[column:], m.Stride, weight, p.first.Data, p.second.Data, skip)
}

func spread(first, second, v *Mat) {
	pairs := v.Cols * (v.Cols + 1) / 2
	first.Shape(v.Rows, pairs)
	second.Shape(v.Rows, pairs)
	for i := range v.Rows {
		row, byK, byL := v.Row(i), first.Data[i*first.Stride:][:first.Stride],
			second.Data[i*first.Stride:][:first.Stride]
		for k, vk := range row {
			rest := row[k:]
			toK, toL := byK[:len(rest)], byL[:len(rest)]
			for l, vl := range rest {
				toK[l], toL[l] = vk, vl
			}
			toL[0] /= 2
			byK, byL = byK[len(rest):], byL[len(rest):]
		}
		clear(byK)
		clear(byL)
	}
}
