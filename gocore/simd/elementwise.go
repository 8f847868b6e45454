package simd

import "math"

// Copy sets dst[i] to a[i].
func Copy(dst, a []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a := unit(dst, at), unit(a, at)
		for i := range dst {
			dst[i] = a[i]
		}
	}
}

// Exp sets dst[i] to math.Exp(a[i]).
func Exp(dst, a []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a := unit(dst, at), unit(a, at)
		for i := range dst {
			dst[i] = math.Exp(a[i])
		}
	}
}

// Log sets dst[i] to math.Log(a[i]).
func Log(dst, a []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a := unit(dst, at), unit(a, at)
		for i := range dst {
			dst[i] = math.Log(a[i])
		}
	}
}

// Sqrt sets dst[i] to math.Sqrt(a[i]).
func Sqrt(dst, a []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a := unit(dst, at), unit(a, at)
		for i := range dst {
			dst[i] = math.Sqrt(a[i])
		}
	}
}

// Abs sets dst[i] to math.Abs(a[i]).
func Abs(dst, a []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a := unit(dst, at), unit(a, at)
		for i := range dst {
			dst[i] = math.Abs(a[i])
		}
	}
}

// NormalCDF sets dst[i] to normalCDF(a[i]).
func NormalCDF(dst, a []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a := unit(dst, at), unit(a, at)
		for i := range dst {
			dst[i] = normalCDF(a[i])
		}
	}
}

// NormalQuantile sets dst[i] to normalQuantile(a[i]).
func NormalQuantile(dst, a []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a := unit(dst, at), unit(a, at)
		for i := range dst {
			dst[i] = normalQuantile(a[i])
		}
	}
}

// Add sets dst[i] to a[i] + b[i].
func Add(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = a[i] + b[i]
		}
	}
}

// Sub sets dst[i] to a[i] - b[i].
func Sub(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = a[i] - b[i]
		}
	}
}

// Mul sets dst[i] to a[i] * b[i].
func Mul(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	}
}

// Div sets dst[i] to a[i] / b[i].
func Div(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	}
}

// Min sets dst[i] to min(a[i], b[i]).
func Min(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = min(a[i], b[i])
		}
	}
}

// Max sets dst[i] to max(a[i], b[i]).
func Max(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = max(a[i], b[i])
		}
	}
}

// Pow sets dst[i] to math.Pow(a[i], b[i]).
func Pow(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = math.Pow(a[i], b[i])
		}
	}
}

// Less sets dst[i] to indicator(a[i] < b[i], a[i], b[i]).
func Less(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = indicator(a[i] < b[i], a[i], b[i])
		}
	}
}

// LessEqual sets dst[i] to indicator(a[i] <= b[i], a[i], b[i]).
func LessEqual(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = indicator(a[i] <= b[i], a[i], b[i])
		}
	}
}

// Equal sets dst[i] to indicator(a[i] == b[i], a[i], b[i]).
func Equal(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = indicator(a[i] == b[i], a[i], b[i])
		}
	}
}

// Gate sets dst[i] to gate(a[i], b[i]).
func Gate(dst, a, b []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b := unit(dst, at), unit(a, at), unit(b, at)
		for i := range dst {
			dst[i] = gate(a[i], b[i])
		}
	}
}

// MulAdd sets dst[i] to a[i]*b[i] + c[i].
func MulAdd(dst, a, b, c []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b, c := unit(dst, at), unit(a, at), unit(b, at), unit(c, at)
		for i := range dst {
			dst[i] = a[i]*b[i] + c[i]
		}
	}
}

// GateAdd sets dst[i] to gate(a[i], b[i]) + c[i].
func GateAdd(dst, a, b, c []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b, c := unit(dst, at), unit(a, at), unit(b, at), unit(c, at)
		for i := range dst {
			dst[i] = gate(a[i], b[i]) + c[i]
		}
	}
}

// Select sets dst[i] to choose(a[i], b[i], c[i]).
func Select(dst, a, b, c []float64) {
	for at := 0; at < len(dst); at += Width {
		dst, a, b, c := unit(dst, at), unit(a, at), unit(b, at), unit(c, at)
		for i := range dst {
			dst[i] = choose(a[i], b[i], c[i])
		}
	}
}
