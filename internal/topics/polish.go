package topics

import "math"

const polishRounds = 2

// polish moves each document to the group whose other members point most nearly its way.
// That mends what the pieces got wrong at their borders; many rounds would split large groups again.
func (d *documents) polish(groups partition) {
	for range polishRounds {
		similarities, stride := d.similarities(groups)
		sizes := groups.sizes()
		lengths := groups.sizes() // of each group's sum, squared at first
		for i, label := range groups.labels {
			lengths[label] += float64(similarities[i*stride+int(label)])
		}
		for g, square := range lengths {
			lengths[g] = math.Sqrt(square)
		}
		for i, label := range groups.labels {
			row := similarities[i*stride:]
			if sizes[label] == 1 {
				continue
			}
			without := math.Sqrt(max(lengths[label]*lengths[label]-2*float64(row[label])-1, 1))
			best, cosine := label, float64(row[label])/without*(1+tie)
			for g, length := range lengths {
				if c := float64(row[g]) / length; c > cosine {
					best, cosine = int32(g), c*(1+tie)
				}
			}
			groups.labels[i] = best
			sizes[label]--
			sizes[best]++
		}
	}
}
