// Serves calls to a sasmodels kernel over standard input and output: see external.py.
// Each buffer has exactly the size that sasmodels gave it, so a sanitizer sees overruns.
// With an argument, it only prints where in its library each of the three loops starts.

#define _GNU_SOURCE
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif
#ifdef LIBRARY
#include <dlfcn.h>
#endif

typedef void Kernel(int32_t nq, int32_t start, int32_t stop, const void *details,
                    const REAL *values, const REAL *q, REAL *result, REAL cutoff, int32_t mode);
Kernel triaxial_ellipsoid_Iq, triaxial_ellipsoid_Iqxy, triaxial_ellipsoid_Imagnetic;

static void *receive(int32_t size)
{
    void *buffer = malloc(size);
    if (!buffer || fread(buffer, size, 1, stdin) != 1) exit(1);
    return buffer;
}

int main(int count, char **arguments)
{
    Kernel *loops[] = {
        triaxial_ellipsoid_Iq, triaxial_ellipsoid_Iqxy, triaxial_ellipsoid_Imagnetic};
#ifdef LIBRARY
    Dl_info place;
    for (int k = 0; count > 1 && k < 3 && dladdr(loops[k], &place); k++)
        printf("%td\n", (char *)loops[k] - (char *)place.dli_fbase);
    if (count > 1) return 0;
#endif
#ifdef _WIN32
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    struct { int32_t variant, nq, stop, mode, details, values, q, result; } call;
    while (fread(&call, sizeof call, 1, stdin) == 1) {
        void *details = receive(call.details);
        REAL *values = receive(call.values), *q = receive(call.q), *result = malloc(call.result);
        for (int k = 0; k < call.result/(int)sizeof(REAL); k++) result[k] = 0;
        loops[call.variant](call.nq, 0, call.stop, details, values, q, result, 0, call.mode);
        fwrite(result, call.result, 1, stdout);
        fflush(stdout);
        free(details);
        free(values);
        free(q);
        free(result);
    }
    return 0;
}
