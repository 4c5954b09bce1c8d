package format

// A Lossy decoder may have rounded values, and says so in warnings.
type Lossy interface{ Losses() []string }
