#include "platform.h"

#ifdef _WIN32
#include <io.h>
#include <windows.h>

double clock_seconds(void) {
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}

void sleep_seconds(double seconds) { Sleep((DWORD)(seconds * 1e3)); }

FILE *open_to_read(const char *path) {
    FILE *file = fopen(path, "rb");
    wchar_t wide[4096];
    if (file || !MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, COUNT(wide)))
        return file;
    return _wfopen(wide, L"rb");
}

bool replace_file(const char *from, const char *to) {
    return MoveFileExA(from, to, MOVEFILE_REPLACE_EXISTING);
}

#define fsync _commit
#define ftruncate _chsize_s
#define fseeko _fseeki64
#define ftello _ftelli64

#else
#include <time.h>
#include <unistd.h>

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void sleep_seconds(double seconds) {
    struct timespec span = {(time_t)seconds, (long)(1e9 * (seconds - (double)(time_t)seconds))};
    nanosleep(&span, NULL);
}

FILE *open_to_read(const char *path) { return fopen(path, "rb"); }

bool replace_file(const char *from, const char *to) { return rename(from, to) == 0; }
#endif

bool sync_file(FILE *file) { return fflush(file) == 0 && fsync(fileno(file)) == 0; }

int64_t file_position(FILE *file) { return ftello(file); }

bool cut_file(FILE *file, int64_t size) {
    return fseeko(file, 0, SEEK_END) == 0 && ftello(file) >= size &&
           ftruncate(fileno(file), size) == 0 && fseeko(file, size, SEEK_SET) == 0;
}
