// Stands in for the few types and functions of nanoFramework's interpreter that the generated glue uses.
#pragma once

#include <stdint.h>

typedef int HRESULT;
enum : HRESULT { S_OK = 0, CLR_E_NULL_REFERENCE = -1, CLR_E_WRONG_TYPE = -2, CLR_E_INVALID_PARAMETER = -3, CLR_E_INVALID_OPERATION = -4, CLR_E_NOT_SUPPORTED = -5 };

struct CLR_RT_StackFrame;
typedef HRESULT (*CLR_RT_MethodHandler)(CLR_RT_StackFrame &);

struct CLR_RT_NativeAssemblyData {
    const char *name;
    unsigned int checksum;
    const void *methods;
    struct { uint16_t major, minor, build, revision; } version;
};

template <typename Element> struct StandInArray {
    Element *first;
    unsigned int count;

    Element *GetBuffer() { return first; }
    unsigned int GetSize() { return count; }
};

typedef StandInArray<unsigned char> CLR_RT_TypedArray_UINT8;
typedef StandInArray<double> CLR_RT_TypedArray_double;

HRESULT Interop_Marshal_INT32(const CLR_RT_StackFrame &, unsigned int, int &);
HRESULT Interop_Marshal_UINT64(const CLR_RT_StackFrame &, unsigned int, unsigned long long &);
HRESULT Interop_Marshal_UINT8_ARRAY(const CLR_RT_StackFrame &, unsigned int, CLR_RT_TypedArray_UINT8 &);
HRESULT Interop_Marshal_double_ARRAY(const CLR_RT_StackFrame &, unsigned int, CLR_RT_TypedArray_double &);
void SetResult_INT32(CLR_RT_StackFrame &, int);
void SetResult_INT64(CLR_RT_StackFrame &, int64_t);
