// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A pre-forking web server with a counter, a histogram and a gauge. It listens on
 * 127.0.0.1:8080, and answers /N with N bytes and /metrics with the export. Kill a
 * worker, and its counts stay.
 */
#include <err.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <snapmod.h>

#define SERVICE		"shop"
#define WORKERS		4
#define MOST_BYTES	1000000

static const struct snapmod_metric requests_metric = {
	.name = "http_requests_total",
	.type = SNAPMOD_COUNTER,
	.mode = 0644,
	.keys = "method,status",
	.description = "Requests that were answered.",
	.service = SERVICE,
};

static const struct snapmod_metric sizes_metric = {
	.name = "http_response_size_bytes",
	.type = SNAPMOD_HISTOGRAM,
	.flags = SNAPMOD_NO_DECIMALS,	/* bytes are whole; for seconds, give .decimals = 6 */
	.mode = 0644,
	.unit = "bytes",
	.keys = "method",
	.description = "Sizes of the bodies that were sent.",
	.bounds = "100,1000,1e4",
	.service = SERVICE,
};

static const struct snapmod_metric starts_metric = {
	.name = "http_worker_start_time_seconds",
	.type = SNAPMOD_GAUGE,
	.decimals = 3,
	.mode = 0644,
	.keys = "worker",
	.description = "When each worker last started.",
	.service = SERVICE,
};

static struct snapmod *declare(const struct snapmod_metric *metric)
{
	char why[SNAPMOD_WHY_SIZE];
	struct snapmod *s = snapmod_declare(metric, sizeof(*metric), why);

	if (!s)
		errx(1, "%s: %s", metric->name, why);
	return s;
}

static uint32_t series(struct snapmod *s, const char * const *keys)
{
	char why[SNAPMOD_WHY_SIZE];
	int index = snapmod_series(s, keys, 0, why);

	if (index < 0)
		errx(1, "a lookup failed: %s", why);
	return index;
}

/* A request is still answered if it could not be counted. */
static void check(int result)
{
	if (result < 0)
		warnx("an update failed: %s", strerror(-result));
}

/* A client must not choose key values, or it could fill a metric. */
static const char * const methods[] = { "GET", "other" };
static const char * const statuses[] = { "200", "404" };

static struct snapmod *requests, *sizes;
static uint32_t request_series[2][2], size_series[2];

/* Each worker does this for itself, in any order, and all get the same series. */
static void start_metrics(int worker)
{
	struct snapmod *starts = declare(&starts_metric);
	struct timespec now;
	char name[16];
	const char * const keys[] = { "worker", name, NULL };

	requests = declare(&requests_metric);
	sizes = declare(&sizes_metric);
	for (int m = 0; m < 2; m++) {
		const char * const method[] = { "method", methods[m], NULL };

		size_series[m] = series(sizes, method);
		for (int s = 0; s < 2; s++) {
			const char * const both[] = {
				"method", methods[m], "status", statuses[s], NULL
			};

			request_series[m][s] = series(requests, both);
		}
	}
	snprintf(name, sizeof(name), "%d", worker);
	clock_gettime(CLOCK_REALTIME, &now);
	check(snapmod_set_double(starts, series(starts, keys), now.tv_sec + now.tv_nsec / 1e9));
	snapmod_close(starts);
}

static void log_warning(void *state, const char *name, int error, const char *message)
{
	warnx("%s", message);
}

/* Whichever worker is asked gives the counts of all. */
static void serve_metrics(int client)
{
	struct snapmod_export_options options = { .service = SERVICE, .warn = log_warning };
	char *text = snapmod_export(&options, sizeof(options));

	if (text)
		dprintf(client, "HTTP/1.0 200 OK\r\n%s\r\nContent-Length: %zu\r\n\r\n%s",
			"Content-Type: text/plain; version=0.0.4", strlen(text), text);
	else
		dprintf(client, "HTTP/1.0 500 Internal Server Error\r\n\r\n");
	free(text);
}

static void answer(FILE *client)
{
	char line[1024], method[16], path[16];
	int size = -1, other, missing;

	if (!fgets(line, sizeof(line), client) || sscanf(line, "%15s %15s", method, path) != 2)
		return;
	while (fgets(line, sizeof(line), client) && line[strspn(line, "\r\n")])
		;
	if (!strcmp(path, "/metrics")) {
		serve_metrics(fileno(client));
		return;
	}
	missing = sscanf(path, "/%7d", &size) != 1 || size < 0 || size > MOST_BYTES;
	other = strcmp(method, "GET") != 0;

	/* After a worker's first, these make no system call and take no lock. */
	check(snapmod_add(requests, request_series[other][missing], 1, NULL));
	if (!missing)
		check(snapmod_observe(sizes, size_series[other], size));

	dprintf(fileno(client), "HTTP/1.0 %s\r\n\r\n%*s", missing ? "404 Not Found" : "200 OK",
		missing ? 0 : size, "");
}

static pid_t start_worker(int worker, int listener)
{
	pid_t pid = fork();

	if (pid < 0)
		err(1, "cannot start a worker");
	if (pid)
		return pid;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	start_metrics(worker);
	for (;;) {
		FILE *client = fdopen(accept(listener, NULL, NULL), "r");

		if (client) {
			answer(client);
			fclose(client);
		}
	}
}

int main(void)
{
	struct sockaddr_in address = { AF_INET, htons(8080), { htonl(INADDR_LOOPBACK) } };
	int listener = socket(AF_INET, SOCK_STREAM, 0), on = 1, status;
	pid_t workers[WORKERS], ended;

	signal(SIGPIPE, SIG_IGN);
	setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
	if (bind(listener, (struct sockaddr *)&address, sizeof(address)) || listen(listener, 64))
		err(1, "cannot listen on port 8080");
	for (int i = 0; i < WORKERS; i++)
		workers[i] = start_worker(i, listener);
	/* A worker that exits has said what is wrong. One that is killed is replaced. */
	while ((ended = wait(&status)) > 0 && WIFSIGNALED(status))
		for (int i = 0; i < WORKERS; i++)
			if (workers[i] == ended)
				workers[i] = start_worker(i, listener);
	return 1;
}
