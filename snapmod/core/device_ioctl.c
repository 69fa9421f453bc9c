// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The ioctls on /dev/snapmod. */
#include "algorithms.h"
#include "ioctl.h"
#include "ioctl_args.h"
#include "meeting.h"
#include "names.h"

static struct snapmod_object *create_with_fields(struct snapmod_shape *shape, u64 address)
{
	struct snapmod_object *object;
	char *fields;

	fields = strndup_user(u64_to_user_ptr(address), SNAPMOD_MAX_WORDS * SNAPMOD_TEXT_SIZE);
	if (IS_ERR(fields))
		return PTR_ERR(fields) == -EINVAL ? ERR_PTR(-E2BIG) : ERR_CAST(fields);
	shape->fields = fields;
	object = snapmod_object_create(shape);
	kfree(fields);
	return object;
}

static struct snapmod_object *create(const struct snapmod_create_args *args)
{
	struct snapmod_shape shape = { .config = args->config, .bound_count = args->bound_count };
	struct snapmod_object *object;
	u64 *bounds;

	if (args->bound_count > SNAPMOD_MAX_BOUNDS)
		return ERR_PTR(-E2BIG);
	bounds = memdup_user(u64_to_user_ptr(args->bounds), args->bound_count * sizeof(*bounds));
	if (IS_ERR(bounds))
		return ERR_CAST(bounds);
	shape.bounds = bounds;
	if (args->fields)
		object = create_with_fields(&shape, args->fields);
	else
		object = snapmod_object_create(&shape);
	kfree(bounds);
	return object;
}

/* Treats @object as snapmod_handle_new() does. */
static int open_object(struct snapmod_opening *opening, struct snapmod_object *object,
		       bool writable)
{
	struct snapmod_handle *handle = snapmod_handle_new(object, writable);

	if (IS_ERR(handle))
		return PTR_ERR(handle);
	opening->handle = handle;
	return 0;
}

static int ioctl_create(struct snapmod_io io, struct snapmod_opening *opening)
{
	struct snapmod_create_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_CREATE_ARGS);

	if (err)
		return err;
	if (args.flags || args.reserved || args.mode & ~0777 || (args.bounds && !args.bound_count))
		return -EINVAL;
	memcpy(opening->name, args.name, sizeof(opening->name));
	opening->mode = args.mode;
	return open_object(opening, create(&args), true);
}

static int meet(struct snapmod_opening *opening, const char *name, struct snapmod_terms terms,
		u32 mode)
{
	struct snapmod_handle *handle;

	handle = snapmod_meet(name, terms, mode, false, &opening->is_new_meeting);
	if (IS_ERR(handle))
		return PTR_ERR(handle);
	opening->handle = handle;
	if (opening->is_new_meeting)
		memcpy(opening->name, name, sizeof(opening->name));
	opening->mode = mode;
	return 0;
}

static int ioctl_roster(struct snapmod_io io, struct snapmod_opening *opening)
{
	struct snapmod_roster_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_ROSTER_ARGS);

	if (err)
		return err;
	if (args.flags || args.reserved)
		return -EINVAL;
	return meet(opening, args.name, (struct snapmod_terms){ SNAPMOD_KIND_ROSTER, args.seats },
		    args.mode);
}

static int ioctl_structs(struct snapmod_io io, struct snapmod_opening *opening)
{
	struct snapmod_terms terms = { SNAPMOD_KIND_RECORD };
	struct snapmod_structs_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_STRUCTS_ARGS);

	if (err)
		return err;
	if (args.flags)
		return -EINVAL;
	terms.components = args.count;
	terms.struct_size = args.size;
	return meet(opening, args.name, terms, args.mode);
}

static int copy_name_args(struct snapmod_io io, struct snapmod_name_args *args, u32 flags)
{
	int err = snapmod_copy_in(io, args, sizeof(*args), LEAST_NAME_ARGS);

	if (err)
		return err;
	return args->flags & ~flags || args->reserved ? -EINVAL : 0;
}

static int ioctl_open(struct snapmod_io io, struct snapmod_opening *opening)
{
	struct snapmod_object *object;
	struct snapmod_name_args args;
	int err = copy_name_args(io, &args, SNAPMOD_OPEN_WRITE);
	bool writable;

	if (err)
		return err;
	writable = args.flags & SNAPMOD_OPEN_WRITE;
	object = snapmod_name_find(args.name);
	if (!IS_ERR(object) && !snapmod_name_permits(object, writable)) {
		snapmod_object_unpin(object);
		return -EACCES;
	}
	return open_object(opening, object, writable);
}

static int ioctl_remove(struct snapmod_io io)
{
	struct snapmod_name_args args;
	int err = copy_name_args(io, &args, 0);

	if (err)
		return err;
	return snapmod_name_remove(args.name);
}

static int ioctl_list(struct snapmod_io io)
{
	struct snapmod_list_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_LIST_ARGS);
	u64 cursor;

	if (err)
		return err;
	if (args.flags || args.reserved)
		return -EINVAL;
	cursor = args.cursor;
	err = snapmod_name_next(&cursor, args.name);
	if (err)
		return err;
	args.cursor = cursor;
	return snapmod_copy_out(io, &args, sizeof(args), LEAST_LIST_ARGS);
}

static int ioctl_algorithm(struct snapmod_io io)
{
	struct snapmod_algorithm_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_ALGORITHM_ARGS);

	if (err)
		return err;
	err = snapmod_algorithm_describe(args.number, args.flags, &args.info);
	if (err)
		return err;
	return snapmod_copy_out(io, &args, sizeof(args), LEAST_ALGORITHM_ARGS);
}

/* If this leaves a handle in @opening, that is the caller's to put. */
int snapmod_device_ioctl(unsigned int cmd, unsigned long arg, struct snapmod_opening *opening)
{
	struct snapmod_io io = snapmod_io(cmd, arg);

	*opening = (struct snapmod_opening){};
	switch (SNAPMOD_CALL(cmd)) {
	case SNAPMOD_CALL(SNAPMOD_IOC_CREATE):
		return ioctl_create(io, opening);
	case SNAPMOD_CALL(SNAPMOD_IOC_OPEN):
		return ioctl_open(io, opening);
	case SNAPMOD_CALL(SNAPMOD_IOC_REMOVE):
		return ioctl_remove(io);
	case SNAPMOD_CALL(SNAPMOD_IOC_LIST):
		return ioctl_list(io);
	case SNAPMOD_CALL(SNAPMOD_IOC_ALGORITHM):
		return ioctl_algorithm(io);
	case SNAPMOD_CALL(SNAPMOD_IOC_DECLARE):
		return snapmod_ioctl_declare(io, opening);
	case SNAPMOD_CALL(SNAPMOD_IOC_ROSTER):
		return ioctl_roster(io, opening);
	case SNAPMOD_CALL(SNAPMOD_IOC_STRUCTS):
		return ioctl_structs(io, opening);
	default:
		return -ENOTTY;
	}
}

/* Give a new object its name. Call it last of all that can fail, so that no failure shows it. */
int snapmod_opening_finish(const struct snapmod_opening *opening)
{
	if (opening->is_new_metric)
		return snapmod_finish_declare(opening);
	if (opening->is_new_meeting)
		return snapmod_meeting_publish(opening->handle, opening->name, opening->mode);
	if (!opening->name[0])
		return 0;
	return snapmod_name_add(opening->handle->object, opening->name, opening->mode);
}
