/* Loading a DISCON library, on Linux and on Windows. */
#ifndef RTCTRL_LOADER_H
#define RTCTRL_LOADER_H

#ifdef _WIN32
#include <windows.h>
#define open_library LoadLibraryA
#define open_library_now LoadLibraryA
#define find_function GetProcAddress
#define close_library FreeLibrary
#define loader_error() (GetLastError() == ERROR_MOD_NOT_FOUND ? "error 0x7e" : "Windows refuses it")
#else
#include <dlfcn.h>
#define open_library(path) dlopen(path, RTLD_LAZY)
/* Finds at once a missing function that would otherwise end the host in the middle of a run. */
#define open_library_now(path) dlopen(path, RTLD_NOW)
#define find_function dlsym
#define close_library dlclose
#define loader_error dlerror
#endif

typedef void Discon(float *swap, int *level, const char *infile, char *outname, char *text);

#endif
