package family

import "gochoice/gocore/expr"

// Density is any outcome whose log-density the front end has written out. That
// is its one predictor.
type Density struct{}

// LogProbability implements Family.
func (Density) LogProbability(_ *expr.Graph, task Task) expr.Node { return task.Predictors[0] }
