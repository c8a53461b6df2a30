package local

import "homenet/media"

type greedyDualSize struct {
	catalog   *media.Catalog
	inflation float64
	base      []float64 // by clip: the inflation at its last request
}

// GreedyDualSize (Cao and Irani) with a cost of 1 scores a clip 1/size above
// the highest score evicted before its last request.
func GreedyDualSize(cache Cache) Ordering {
	return &greedyDualSize{catalog: cache.Catalog(), base: make([]float64, cache.Catalog().Len())}
}

func (o *greedyDualSize) Requested(clip media.ClipID) { o.base[clip] = o.inflation }
func (o *greedyDualSize) Evicted(clip media.ClipID)   { o.inflation = max(o.inflation, o.Score(clip)) }
func (*greedyDualSize) Drifts() bool                  { return false }

func (o *greedyDualSize) Score(clip media.ClipID) float64 {
	return o.base[clip] + 1/float64(o.catalog.Clip(clip).Size())
}
