package released_test

// typed compiles only if its argument points to exactly a T.
func typed[T any](*T) (value T) { return value }

// A constant's value is checked by a map literal, which cannot have the key false twice.
type holds map[bool]int
