/* Preloaded, it calls exit() behind the program's back, as macOS does on Cmd+Q, once a file `terminate` exists. */
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static void *watch(void *unused) {
    while (access("terminate", F_OK) != 0) usleep(10000);
    exit(0);
    return unused;
}

__attribute__((constructor)) static void start(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, watch, NULL);
}
