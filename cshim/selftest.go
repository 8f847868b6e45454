package main

import (
	"time"
	"unsafe"
)

// The operation "self_test" lets a host test its side of the interface. It is
// no part of what gochoice.h promises.
func init() { register("self_test", selfTest) }

// selfTest gives back its inputs, or those of the call that made the first handle,
// then keeps them, waits or panics as asked.
func selfTest(c *call) error {
	source := c
	if earlier, ok := c.object.(*call); ok {
		source = earlier
	}
	doubles := source.doubles("doubles")
	c.setDoubles("doubles", doubles)
	c.setDouble("address", float64(uintptr(unsafe.Pointer(unsafe.SliceData(doubles)))))
	c.setInts("ints", source.ints("ints"))
	c.setStrings("strings", source.strings("strings"))
	c.setFlag("flag", source.flag("flag", false))
	if columns := source.doublesList("list"); len(columns) > 0 {
		var values []float64
		for _, column := range columns {
			values = append(values, column...)
		}
		c.setMatrix("matrix", len(columns[0]), len(columns), values)
	}
	if c.flag("keep", false) {
		c.keep(source)
	}
	if c.has("panic") {
		panic(c.text("panic", ""))
	}
	c.progress(c.text("progress", ""))
	select {
	case <-c.ctx.Done():
		return c.ctx.Err()
	case <-time.After(time.Duration(c.integer("milliseconds", 0)) * time.Millisecond):
		return nil
	}
}
