/* Ends the process a fixed time after SIGINT or SIGTERM, without needing Python's lock. */
#ifdef _WIN32
static void set_deadline(long microseconds) {}
static void lift_deadline(void) {}
#else
#include <errno.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

static void (*python_handlers[2])(int);
static struct itimerval delay;
static volatile sig_atomic_t received, lifted;

static void on_alarm(int number) {
    if (!lifted) _exit(128 + received);
}

static void on_stop(int number) {
    int error = errno;
    if (!received) {
        received = number;
        signal(SIGALRM, on_alarm);
        setitimer(ITIMER_REAL, &delay, NULL);
    }
    errno = error;
    python_handlers[number == SIGTERM](number);
}

static void precede_python(int number) {
    struct sigaction action;
    sigaction(number, NULL, &action);
    if (action.sa_handler == SIG_IGN || action.sa_handler == SIG_DFL || action.sa_handler == on_stop)
        return;
    python_handlers[number == SIGTERM] = action.sa_handler;
    action.sa_handler = on_stop;
    sigaction(number, &action, NULL);
}

static void set_deadline(long microseconds) {
    delay.it_value.tv_sec = microseconds / 1000000;
    delay.it_value.tv_usec = microseconds % 1000000;
    precede_python(SIGINT);
    precede_python(SIGTERM);
}

static void lift_deadline(void) { lifted = 1; }
#endif
