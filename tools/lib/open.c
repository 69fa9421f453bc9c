// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Getting a handle, and names. */
#include "route.h"

static struct snapmod *fail(int err)
{
	errno = -err;
	return NULL;
}

static int copy_name(char to[SNAPMOD_NAME_SIZE], const char *name)
{
	if (!name || !*name)
		return -EINVAL;
	return memccpy(to, name, 0, SNAPMOD_NAME_SIZE) ? 0 : -ENAMETOOLONG;
}

static int learn_decimals(struct snapmod *s)
{
	struct snapmod_metric metric;
	int err = snapmod_describe(s, &metric, sizeof(metric));

	if (err)
		return err;
	s->is_metric = true;
	s->decimals = metric.decimals;
	return 0;
}

/* Fill in @s, or free it, and take over @fd, which may be a negative errno. */
static struct snapmod *adopt(struct snapmod *s, int fd, bool as_writer)
{
	struct snapmod_info info;
	int err;

	if (fd < 0) {
		free(s);
		return fail(fd);
	}
	s->fd = fd;
	err = libsnapmod_ioctl(fd, SNAPMOD_IOC_INFO, &info);
	if (!err && info.flags & SNAPMOD_INFO_METRIC)
		err = learn_decimals(s);
	if (!err) {
		s->config = info.config;
		if (as_writer)
			err = libsnapmod_map_writer(s, &info);
		else
			libsnapmod_map(s, &info);
	}
	if (err) {
		snapmod_close(s);
		return fail(err);
	}
	libsnapmod_route(s);
	/* A reader is sure to scan, and may be confined before it does. */
	if (!(info.flags & SNAPMOD_INFO_WRITABLE))
		libsnapmod_reach_used_rows(s);
	return s;
}

/* The handle comes first, so that running out of memory leaves no name behind. */
struct snapmod *libsnapmod_from_device(unsigned long cmd, void *args)
{
	struct snapmod *s = calloc(1, sizeof(struct routed));

	return s ? adopt(s, libsnapmod_call_device(cmd, args), false) : NULL;
}

static struct snapmod *create(const char *name, const struct snapmod_config *config,
			      struct snapmod_create_args *args, u32 usual_kind)
{
	int err = name ? copy_name(args->name, name) : 0;

	if (err)
		return fail(err);
	if (!config)
		return fail(-EFAULT);
	args->config = *config;
	if (!config->kind)
		args->config.kind = usual_kind;
	return libsnapmod_from_device(SNAPMOD_IOC_CREATE, args);
}

struct snapmod *snapmod_create_fields(const char *name, const struct snapmod_config *config,
				      const char *fields, mode_t mode)
{
	struct snapmod_create_args args = { .mode = mode, .fields = (uintptr_t)fields };

	return create(name, config, &args, SNAPMOD_KIND_REGISTER);
}

struct snapmod *snapmod_create(const char *name, const struct snapmod_config *config, mode_t mode)
{
	return snapmod_create_fields(name, config, NULL, mode);
}

struct snapmod *snapmod_create_histogram(const char *name, const struct snapmod_config *config,
					 const int64_t *bounds, size_t count, mode_t mode)
{
	struct snapmod_create_args args = {
		.mode = mode,
		.bounds = (uintptr_t)bounds,
		.bound_count = narrow(count),
	};

	return create(name, config, &args, SNAPMOD_KIND_HISTOGRAM);
}

/* @args has room for the name at @to. */
static struct snapmod *meet(unsigned long cmd, void *args, char *to, const char *name)
{
	int err = name ? copy_name(to, name) : 0;
	struct snapmod *s = err ? fail(err) : libsnapmod_from_device(cmd, args);

	/* The releases that have no such objects. */
	return !s && errno == ENOTTY ? fail(-EOPNOTSUPP) : s;
}

struct snapmod *snapmod_structs(const char *name, size_t size, uint32_t count, mode_t mode)
{
	struct snapmod_structs_args args = { .size = narrow(size), .count = count, .mode = mode };

	return meet(SNAPMOD_IOC_STRUCTS, &args, args.name, name);
}

struct snapmod *snapmod_roster(const char *name, uint32_t seats, mode_t mode)
{
	struct snapmod_roster_args args = { .seats = seats, .mode = mode };

	return meet(SNAPMOD_IOC_ROSTER, &args, args.name, name);
}

struct snapmod *snapmod_open(const char *name, int flags)
{
	struct snapmod_name_args args = { .flags = flags & O_RDWR ? SNAPMOD_OPEN_WRITE : 0 };
	int err = flags & ~(O_RDWR | O_CLOEXEC) ? -EINVAL : copy_name(args.name, name);

	return err ? fail(err) : libsnapmod_from_device(SNAPMOD_IOC_OPEN, &args);
}

struct snapmod *snapmod_open_fd(int fd)
{
	struct snapmod *s = calloc(1, sizeof(struct routed));

	return s ? adopt(s, libsnapmod_dup(fd), false) : NULL;
}

struct snapmod *snapmod_open_writer(struct snapmod *s)
{
	struct snapmod *writer = calloc(1, sizeof(struct routed));

	return writer ? adopt(writer, libsnapmod_dup(s->fd), true) : NULL;
}

int snapmod_fd(const struct snapmod *s)
{
	return s->fd;
}

void snapmod_close(struct snapmod *s)
{
	if (!s)
		return;
	libsnapmod_unmap(s);
	libsnapmod_close(s->fd);
	free(s);
}

int snapmod_remove(const char *name)
{
	struct snapmod_name_args args = {};
	int err = copy_name(args.name, name);

	if (err)
		return err;
	return libsnapmod_call_device(SNAPMOD_IOC_REMOVE, &args);
}

int snapmod_list(uint64_t *cursor, char name[SNAPMOD_NAME_SIZE])
{
	struct snapmod_list_args args = { .cursor = *cursor };
	int err = libsnapmod_call_device(SNAPMOD_IOC_LIST, &args);

	if (err)
		return err;
	*cursor = args.cursor;
	memcpy(name, args.name, SNAPMOD_NAME_SIZE);
	return 0;
}

int snapmod_algorithm_with(uint32_t number, uint32_t flags, struct snapmod_algorithm_info *info)
{
	struct snapmod_algorithm_args args = { .number = number, .flags = flags };
	int err = libsnapmod_call_device(SNAPMOD_IOC_ALGORITHM, &args);

	/* Version 0.1 knows no flag, and its list leaves nothing out. */
	if (err == -EINVAL && flags == SNAPMOD_ALL_ALGORITHMS)
		return snapmod_algorithm_with(number, 0, info);
	if (!err)
		*info = args.info;
	return err;
}

int snapmod_algorithm(uint32_t number, struct snapmod_algorithm_info *info)
{
	return snapmod_algorithm_with(number, 0, info);
}

int snapmod_info(struct snapmod *s, struct snapmod_info *info, size_t size)
{
	struct snapmod_info whole;
	int err;

	if (size > _IOC_SIZEMASK)
		return -EINVAL;
	if (size >= sizeof(whole) || !info)
		return libsnapmod_ioctl(s->fd, _IOC(_IOC_READ, SNAPMOD_IOC_MAGIC,
						    _IOC_NR(SNAPMOD_IOC_INFO), size), info);
	err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_INFO, &whole);
	if (!err)
		memcpy(info, &whole, size);
	return err;
}
