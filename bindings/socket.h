/* TCP client sockets that never block and never raise a signal in the host. */
#ifndef RTCTRL_SOCKET_H
#define RTCTRL_SOCKET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef intptr_t Socket;
#define NO_SOCKET ((Socket) - 1)

typedef struct {
    _Alignas(8) char bytes[128]; /* a sockaddr_storage */
    int size;
} Address;

/* Looks a host up. It may block, so it belongs to start-up. */
bool socket_resolve(const char *host, int port, Address *address);
/* Begins to connect; NO_SOCKET and a system error code if that fails at once. */
Socket socket_open(const Address *address, int *error);
/* 1 once connected, 0 if still under way after `wait` seconds, -1 and an error code if refused. */
int socket_connected(Socket socket, double wait, int *error);
/* False unless all of it could be queued at once. */
bool socket_send(Socket socket, const void *bytes, size_t size);
/* The number of bytes read, 0 if none came within `wait` seconds, -1 if the peer has gone. */
int socket_receive(Socket socket, void *bytes, size_t size, double wait);
void socket_close(Socket socket);
const char *socket_error_text(int error);

#endif
