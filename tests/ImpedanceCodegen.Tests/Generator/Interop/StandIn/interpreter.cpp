// Calls the native methods of ASSEMBLY by their index, as the interpreter does.
#include "nanoCLR_Runtime.h"

extern const CLR_RT_NativeAssemblyData ASSEMBLY;

template <typename Element> static HRESULT view(const StandInArgument &argument, StandInArray<Element> &array)
{
    if (argument.element_bytes != sizeof(Element)) return CLR_E_WRONG_TYPE;
    if (argument.value == 0) return CLR_E_NULL_REFERENCE;
    array = {reinterpret_cast<Element *>(argument.value), argument.count};
    return S_OK;
}

HRESULT Interop_Marshal_UINT8_ARRAY(const CLR_RT_StackFrame &frame, unsigned int index, CLR_RT_TypedArray_UINT8 &array) { return view(frame.arguments[index], array); }

HRESULT Interop_Marshal_double_ARRAY(const CLR_RT_StackFrame &frame, unsigned int index, CLR_RT_TypedArray_double &array) { return view(frame.arguments[index], array); }

HRESULT Interop_Marshal_UINT64(const CLR_RT_StackFrame &frame, unsigned int index, unsigned long long &number)
{
    number = frame.arguments[index].value;
    return S_OK;
}

HRESULT Interop_Marshal_INT32(const CLR_RT_StackFrame &frame, unsigned int index, int &number)
{
    number = static_cast<int>(frame.arguments[index].value);
    return S_OK;
}

void SetResult_INT32(CLR_RT_StackFrame &frame, int result) { frame.result = result; }

void SetResult_INT64(CLR_RT_StackFrame &frame, int64_t result) { frame.result = static_cast<int>(result); }

// The method's result, or a negative error.
extern "C" __attribute__((visibility("default"))) int call(int index, const StandInArgument *arguments)
{
    CLR_RT_MethodHandler method = static_cast<const CLR_RT_MethodHandler *>(ASSEMBLY.methods)[index];
    CLR_RT_StackFrame frame = {arguments, 0};
    HRESULT error = method ? method(frame) : CLR_E_NOT_SUPPORTED;
    return error == S_OK ? frame.result : error;
}
