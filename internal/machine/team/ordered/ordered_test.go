package ordered

import (
	"context"
	"errors"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// These tests run in a synctest bubble, whose clock is not the machine's, and which fails on a goroutine that is left.

func mapOf(workers, bytes int, do func(context.Context, int) int) Map[int, int] {
	return Map[int, int]{
		Workers: workers, Bytes: func(int) int { return bytes },
		NewWorker: func(ctx context.Context) func(int) int { return func(i int) int { return do(ctx, i) } },
	}
}

// upTo counts from 0, and for ever if n is negative.
func upTo(n int, read *atomic.Int64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i != n; i++ {
			if read.Add(1); !yield(i) {
				return
			}
		}
	}
}

func TestResultsComeInOrderWhateverTheyTake(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		synctest.Test(t, func(t *testing.T) {
			delays := random.Perm(random.IntN(600))
			m := mapOf(1+random.IntN(9), 1<<random.IntN(28), func(_ context.Context, i int) int {
				if runtime.Gosched(); delays[i]%3 == 0 {
					time.Sleep(time.Duration(delays[i]))
				}
				return delays[i]
			})
			var got []int
			err := m.Run(t.Context(), upTo(len(delays), new(atomic.Int64)), func(out int) bool { got = append(got, out); return true })
			if err != nil || !slices.Equal(got, delays) {
				t.Fatalf("%d workers gave %v: %v", m.Workers, got, err)
			}
		})
	}
}

func TestWorkGoesOnBehindASlowInputUntilTheMemoryIsUsed(t *testing.T) {
	for bytes, want := range map[int]int64{heldBytes / 1000: 64 * 1000, 100 * heldBytes: 64 * minHeld} {
		synctest.Test(t, func(t *testing.T) {
			var read atomic.Int64
			m := mapOf(64, bytes, func(_ context.Context, i int) int {
				if i == 0 {
					time.Sleep(time.Hour)
					if got := read.Load(); got < want || got > want+want/100 {
						t.Errorf("%d inputs of %d bytes were read, want %d", got, bytes, want)
					}
				}
				return i
			})
			if err := m.Run(t.Context(), upTo(-1, &read), func(i int) bool { return i < 10 }); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestACancelDropsWhatWasCutShortAndShowsWhatWaited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), Interval/2)
		defer cancel()
		m := mapOf(3, 1, func(ctx context.Context, i int) int {
			if i == 2 || i == 4 {
				<-ctx.Done()
			}
			return i
		})
		var given, waited []int
		m.Tick = func(waiting iter.Seq[int]) bool { waited = slices.Collect(waiting); return true }
		err := m.Run(ctx, upTo(7, new(atomic.Int64)), func(i int) bool { given = append(given, i); return true })
		if !errors.Is(err, context.DeadlineExceeded) || !slices.Equal(given, []int{0, 1}) || !slices.Equal(waited, []int{3, 5, 6}) {
			t.Errorf("%v were given, and %v waited: %v", given, waited, err)
		}
	})
}

func TestASourceThatBlocksHoldsNothingBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		source := func(yield func(int) bool) { yield(7); <-release }
		got := 0
		err := mapOf(2, 1, func(_ context.Context, i int) int { return i }).Run(t.Context(), source, func(i int) bool { got = i; return false })
		if err != nil || got != 7 {
			t.Errorf("got %d: %v", got, err)
		}
	})
}
