#include "socket.h"

#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <winsock2.h>
#include <ws2tcpip.h>
#define MSG_NOSIGNAL 0

static int last_error(void) { return WSAGetLastError(); }
static bool is_pending(int error) { return error == WSAEWOULDBLOCK; }

static bool start_network(void) {
    WSADATA data;
    return WSAStartup(MAKEWORD(2, 2), &data) == 0;
}

static Socket new_socket(int family) {
    SOCKET made = socket(family, SOCK_STREAM, 0);
    u_long on = 1;
    if (made != INVALID_SOCKET) ioctlsocket(made, FIONBIO, &on);
    return (Socket)made;
}

/* select, because WSAPoll misses a refused connection on all but recent Windows. */
static bool is_ready(Socket socket, bool writing, double wait) {
    fd_set wanted = {1, {(SOCKET)socket}}, failed = wanted;
    struct timeval span = {(long)wait, (long)(1e6 * (wait - (double)(long)wait))};
    return select(0, writing ? NULL : &wanted, writing ? &wanted : NULL, &failed, &span) > 0;
}

void socket_close(Socket socket) { closesocket(socket); }

const char *socket_error_text(int error) {
    return error == WSAECONNREFUSED ? "Connection refused" : "Network error";
}

#else
#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

static int last_error(void) { return errno; }
static bool is_pending(int error) {
    return error == EAGAIN || error == EINPROGRESS || error == EINTR;
}
static bool start_network(void) { return true; }

static Socket new_socket(int family) {
    return socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

/* poll, because select cannot watch the descriptors of a farm beyond 1024. */
static bool is_ready(Socket socket, bool writing, double wait) {
    struct pollfd watched = {(int)socket, writing ? POLLOUT : POLLIN, 0};
    return poll(&watched, 1, wait > 0 ? (int)(wait * 1e3) + 1 : 0) > 0;
}

void socket_close(Socket socket) { close((int)socket); }

const char *socket_error_text(int error) { return strerror(error); }
#endif

bool socket_resolve(const char *host, int port, Address *address) {
    char service[16];
    snprintf(service, sizeof service, "%d", port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    if (!start_network() || getaddrinfo(host, service, &hints, &found) != 0) return false;
    /* The server listens on IPv4 by default, while "localhost" often lists IPv6 first. */
    struct addrinfo *chosen = found;
    while (chosen && chosen->ai_family != AF_INET) chosen = chosen->ai_next;
    if (!chosen) chosen = found;
    memcpy(address->bytes, chosen->ai_addr, chosen->ai_addrlen);
    address->size = (int)chosen->ai_addrlen;
    freeaddrinfo(found);
    return true;
}

Socket socket_open(const Address *address, int *error) {
    const struct sockaddr *peer = (const struct sockaddr *)address->bytes;
    Socket made = new_socket(peer->sa_family);
    if (made == NO_SOCKET) {
        *error = last_error();
        return NO_SOCKET;
    }
    int on = 1;
    setsockopt(made, IPPROTO_TCP, TCP_NODELAY, (const char *)&on, sizeof on);
    if (connect(made, peer, address->size) == 0 || is_pending(last_error())) return made;
    *error = last_error();
    socket_close(made);
    return NO_SOCKET;
}

int socket_connected(Socket socket, double wait, int *error) {
    if (!is_ready(socket, true, wait)) return 0;
    socklen_t size = sizeof *error;
    if (getsockopt(socket, SOL_SOCKET, SO_ERROR, (char *)error, &size) != 0) *error = last_error();
    return *error ? -1 : 1;
}

bool socket_send(Socket socket, const void *bytes, size_t size) {
    return send(socket, bytes, size, MSG_NOSIGNAL) == (int)size;
}

int socket_receive(Socket socket, void *bytes, size_t size, double wait) {
    if (wait > 0 && !is_ready(socket, false, wait)) return 0;
    int count = (int)recv(socket, bytes, size, 0);
    if (count > 0) return count;
    return count < 0 && is_pending(last_error()) ? 0 : -1;
}
