package main

/*
#include <stdlib.h>
#include "gochoice.h"

// Go has no const. With these names the compiler checks each export against the header.
typedef const char const_char;
typedef const gochoice_field const_field;
typedef const gochoice_result const_result;
*/
import "C"

import (
	"strings"
	"time"
	"unsafe"

	"gochoice/gocore/fault"
)

// The functions here are documented in gochoice.h.

func startCall(operation string, handle C.gochoice_handle, fields *C.const_field, count C.int64_t) *job {
	inputs, err := readFields((*C.gochoice_field)(unsafe.Pointer(fields)), count)
	if err != nil {
		return failedJob(err)
	}
	return startJob(operation, int64(handle), inputs)
}

//export gochoice_call
func gochoice_call(operation *C.const_char, handle C.gochoice_handle, fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall(C.GoString(operation), handle, fields, count))
}

//export gochoice_get
func gochoice_get(result *C.const_result, name *C.const_char) *C.const_field {
	if result == nil {
		return nil
	}
	fields, wanted := unsafe.Slice(result.fields, result.count), C.GoString(name)
	for i := range fields {
		if C.GoString(fields[i].name) == wanted {
			return (*C.const_field)(unsafe.Pointer(&fields[i]))
		}
	}
	return nil
}

//export gochoice_free
func gochoice_free(result *C.gochoice_result) { C.free(unsafe.Pointer(result)) }

//export gochoice_release
func gochoice_release(handle C.gochoice_handle) { handles.take(int64(handle)) }

//export gochoice_start
func gochoice_start(operation *C.const_char, handle C.gochoice_handle, fields *C.const_field, count C.int64_t) C.gochoice_job {
	return C.gochoice_job(jobs.add(startCall(C.GoString(operation), handle, fields, count)))
}

// knownJob stands a failed job in for one that is not in the registry.
func knownJob(j *job) *job {
	if j == nil {
		return failedJob(fault.New(fault.Argument, "the job is unknown or already finished"))
	}
	return j
}

//export gochoice_wait
func gochoice_wait(id C.gochoice_job, milliseconds C.int32_t) C.int32_t {
	if knownJob(jobs.get(int64(id))).wait(time.Duration(milliseconds) * time.Millisecond) {
		return 1
	}
	return 0
}

//export gochoice_progress
func gochoice_progress(id C.gochoice_job, buffer *C.char, size C.int64_t) {
	if buffer == nil || size < 1 {
		return
	}
	text := ""
	if status := knownJob(jobs.get(int64(id))).status.Load(); status != nil {
		text = *status
	}
	text = strings.ToValidUTF8(text[:min(len(text), int(size-1))], "") + "\x00"
	copy(unsafe.Slice((*byte)(unsafe.Pointer(buffer)), len(text)), text)
}

//export gochoice_cancel
func gochoice_cancel(id C.gochoice_job) { knownJob(jobs.get(int64(id))).cancel() }

//export gochoice_finish
func gochoice_finish(id C.gochoice_job) *C.gochoice_result {
	return resultOf(knownJob(jobs.take(int64(id))))
}

//export gochoice_model
func gochoice_model(fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall("model", 0, fields, count))
}

//export gochoice_loglik
func gochoice_loglik(model C.gochoice_handle, fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall("loglik", model, fields, count))
}

//export gochoice_gradient
func gochoice_gradient(model C.gochoice_handle, fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall("gradient", model, fields, count))
}

//export gochoice_hessian
func gochoice_hessian(model C.gochoice_handle, fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall("hessian", model, fields, count))
}

//export gochoice_estimate
func gochoice_estimate(model C.gochoice_handle, fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall("estimate", model, fields, count))
}

//export gochoice_predict
func gochoice_predict(model C.gochoice_handle, fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall("predict", model, fields, count))
}

//export gochoice_posteriors
func gochoice_posteriors(model C.gochoice_handle, fields *C.const_field, count C.int64_t) *C.gochoice_result {
	return resultOf(startCall("posteriors", model, fields, count))
}
