package child

import "testing"

type fake struct {
	size    int
	stopped bool
	dead    bool
}

func (f *fake) Alive() bool { return !f.dead }
func (f *fake) Stop()       { f.stopped = true }

func TestAPoolReusesOnlyWhatSuitsAndIsAlive(t *testing.T) {
	var pool Pool[*fake]
	good, other, dead, fresh := &fake{size: 1}, &fake{size: 2}, &fake{size: 1, dead: true}, &fake{size: 1}
	for _, f := range []*fake{good, other, dead} {
		pool.Put(f)
	}
	for _, want := range []*fake{good, fresh} {
		got, err := pool.Take(func(f *fake) bool { return f.size == 1 }, func() (*fake, error) { return fresh, nil })
		if got != want || err != nil || got.stopped {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
	if !dead.stopped || other.stopped {
		t.Errorf("before Close, the dead one is %+v and the idle one %+v", dead, other)
	}
	pool.Close()
	if pool.Put(good); !other.stopped || !good.stopped {
		t.Errorf("after Close, the idle one is %+v and the one that came back %+v", other, good)
	}
}
