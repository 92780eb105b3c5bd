package stop

import (
	"fmt"
	"runtime/debug"
)

// Panic is a panic that was caught, with the stack at which it began.
type Panic struct {
	value any
	stack []byte
}

// Catch returns nil, or the panic that ended work.
func Catch(work func()) (caught *Panic) {
	defer func() {
		switch value := recover().(type) {
		case nil:
		case *Panic:
			caught = value
		default:
			caught = &Panic{value, debug.Stack()}
		}
	}()
	work()
	return nil
}

// String is what the runtime prints if the panic is raised again.
func (p *Panic) String() string { return fmt.Sprintf("%v\n\n%s", p.value, p.stack) }

// Err is for a panic that costs one problem among many. It is nil if p is.
func (p *Panic) Err() error {
	if p == nil {
		return nil
	}
	return fmt.Errorf("internal error: %v; please report it, with this problem", p.value)
}
