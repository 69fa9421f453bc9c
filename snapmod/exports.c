// SPDX-License-Identifier: GPL-2.0 OR MIT
/* All that <linux/snapmod.h> declares. */
#include <linux/snapmod.h>

#include "core/algorithms.h"
#include "core/handle.h"
#include "core/meeting.h"
#include "core/metric.h"
#include "core/names.h"
#include "core/refusal.h"
#include "core/roster.h"
#include "core/structs.h"
#include "core/updates.h"
#include "engines/lane.h"
#include "exports.h"

/* The public name of a handle. */
struct snapmod {
	struct snapmod_handle handle;
};

/* Treats @object as snapmod_handle_new() does. */
static struct snapmod *admitted_handle(struct snapmod_object *object, bool brief)
{
	struct snapmod_handle *handle = snapmod_handle_new(object, true);
	int err;

	if (IS_ERR(handle))
		return ERR_CAST(handle);
	err = brief ? snapmod_object_admit_brief(object) : snapmod_object_admit_kernel(object);
	if (err) {
		snapmod_handle_put(handle);
		return ERR_PTR(err);
	}
	return container_of(handle, struct snapmod, handle);
}

static struct snapmod *kernel_handle(struct snapmod_object *object)
{
	return admitted_handle(object, false);
}

static struct snapmod *create(const struct snapmod_config *config, struct snapmod_shape *shape)
{
	if (!config || (shape->bound_count && !shape->bounds))
		return ERR_PTR(-EFAULT);
	shape->config = *config;
	shape->by_kernel = true;
	return kernel_handle(snapmod_object_create(shape));
}

struct snapmod *snapmod_create(const struct snapmod_config *config)
{
	return create(config, &(struct snapmod_shape){});
}
EXPORT_SYMBOL_GPL(snapmod_create);

struct snapmod *snapmod_create_fields(const struct snapmod_config *config, const char *fields)
{
	return create(config, &(struct snapmod_shape){ .fields = fields });
}
EXPORT_SYMBOL_GPL(snapmod_create_fields);

struct snapmod *snapmod_create_histogram(const struct snapmod_config *config, const s64 *bounds,
					 size_t count)
{
	struct snapmod_shape shape = { .bounds = (const u64 *)bounds, .bound_count = count };
	struct snapmod_config histogram;

	if (!config)
		return ERR_PTR(-EFAULT);
	histogram = *config;
	if (!histogram.kind)
		histogram.kind = SNAPMOD_KIND_HISTOGRAM;
	return create(&histogram, &shape);
}
EXPORT_SYMBOL_GPL(snapmod_create_histogram);

struct snapmod *snapmod_create_with(const struct snapmod_config *config,
				    const struct snapmod_callbacks *callbacks)
{
	struct snapmod *s;

	if (!callbacks)
		return ERR_PTR(-EFAULT);
	s = create(config, &(struct snapmod_shape){ .callbacks = *callbacks });
	/* Only now, so that this handle does not pin its own module, nor a failure release. */
	if (!IS_ERR(s))
		s->handle.object->callbacks = *callbacks;
	return s;
}
EXPORT_SYMBOL_GPL(snapmod_create_with);

int snapmod_algorithm(u32 number, struct snapmod_algorithm_info *info)
{
	return snapmod_algorithm_describe(number, 0, info);
}
EXPORT_SYMBOL_GPL(snapmod_algorithm);

int snapmod_algorithm_with(u32 number, u32 flags, struct snapmod_algorithm_info *info)
{
	return snapmod_algorithm_describe(number, flags, info);
}
EXPORT_SYMBOL_GPL(snapmod_algorithm_with);

static int add_prefix(const char *name, char whole[SNAPMOD_NAME_SIZE])
{
	int length, err = snapmod_name_check(name);

	if (err)
		return err;
	length = snprintf(whole, SNAPMOD_NAME_SIZE, SNAPMOD_KERNEL_PREFIX "%s", name);
	return length < SNAPMOD_NAME_SIZE ? 0 : -ENAMETOOLONG;
}

int snapmod_publish(struct snapmod *s, const char *name, umode_t mode)
{
	char whole[SNAPMOD_NAME_SIZE];
	int err = add_prefix(name, whole);

	if (!s->handle.object->by_kernel && !snapmod_name_check(name))
		return -EBUSY;
	if (err)
		return err;
	err = snapmod_name_add(s->handle.object, whole, mode);
	if (!err)
		s->handle.published = true;
	return err;
}
EXPORT_SYMBOL_GPL(snapmod_publish);

static struct snapmod_handle *declare(struct snapmod_declaration *d, char *why)
{
	bool is_new = false;
	struct snapmod_handle *handle = snapmod_metric_open(d, &is_new, why);
	int err;

	if (IS_ERR(handle) || !is_new)
		return handle;
	err = snapmod_metric_publish(handle, why);
	if (!err)
		return handle;
	snapmod_handle_put(handle);
	return ERR_PTR(err);
}

struct snapmod *snapmod_declare(const struct snapmod_metric *metric, size_t size,
				char why[SNAPMOD_WHY_SIZE])
{
	size_t known = min(size, sizeof(*metric));
	int err = snapmod_check_metric_size(size, why);
	struct snapmod_declaration *d;
	struct snapmod_handle *handle;

	if (err)
		return ERR_PTR(err);
	if (!metric)
		return ERR_PTR(snapmod_refuse(why, -EFAULT, "the metric is NULL"));
	if (memchr_inv((const char *)metric + known, 0, size - known))
		return ERR_PTR(snapmod_refuse_newer_metric(why));
	d = snapmod_loan(sizeof(*d));
	if (!d)
		return ERR_PTR(snapmod_explain(why, -ENOMEM));
	memset(d, 0, sizeof(*d));
	memcpy(&d->metric, metric, known);
	d->by_kernel = true;
	handle = declare(d, why);
	snapmod_repay(d, sizeof(*d));
	if (IS_ERR(handle))
		return ERR_PTR(snapmod_explain(why, PTR_ERR(handle)));
	return container_of(handle, struct snapmod, handle);
}
EXPORT_SYMBOL_GPL(snapmod_declare);

int snapmod_series(struct snapmod *s, const char * const *keys, u32 flags,
		   char why[SNAPMOD_WHY_SIZE])
{
	if (flags & SNAPMOD_SERIES_ATOMIC)
		return snapmod_metric_probe(&s->handle, keys, flags & ~SNAPMOD_SERIES_ATOMIC, why);
	return snapmod_explain(why, snapmod_metric_series(&s->handle, keys, flags, why));
}
EXPORT_SYMBOL_GPL(snapmod_series);

int __snapmod_series_of_values(struct snapmod *s, const char *values, size_t size, u32 flags)
{
	return snapmod_metric_probe_values(&s->handle, values, size, flags);
}
EXPORT_SYMBOL_GPL(__snapmod_series_of_values);

int snapmod_remove_series(struct snapmod *s, const char * const *keys, char why[SNAPMOD_WHY_SIZE])
{
	return snapmod_explain(why, snapmod_metric_remove_series(&s->handle, keys, 0, why));
}
EXPORT_SYMBOL_GPL(snapmod_remove_series);

static bool is_solo(const struct snapmod_table *table)
{
	return table->ops->open_writer && !snapmod_is_counter(&table->config);
}

static bool exceeds(u64 value, u32 limit, u32 usual_limit)
{
	return value > (limit ? limit : usual_limit);
}

static int check_limits(const struct snapmod_table *table, const struct snapmod_limits *limits)
{
	const struct snapmod_config *config = &table->config;

	if (table->algorithm->sleeps)
		return limits->any_algorithm ? 0 : -EOPNOTSUPP;
	if (snapmod_scans_sleep(config) && !limits->scans_may_sleep)
		return -EOPNOTSUPP;
	/* Its updates help nobody, and attaching allocates no row. */
	if (table->percpu)
		return 0;
	/* A user's writer handle would have every update refused. */
	if (is_solo(table) && !limits->any_algorithm)
		return -EOPNOTSUPP;
	if (exceeds(config->max_scan * snapmod_view_words(config), limits->scan_words,
		    SNAPMOD_KERNEL_DEFAULT_SCAN) ||
	    exceeds(config->max_scanners, limits->scanners, SNAPMOD_KERNEL_DEFAULT_SCANNERS) ||
	    (snapmod_is_counter(config) &&
	     exceeds(config->max_rows, limits->rows, SNAPMOD_KERNEL_DEFAULT_ROWS)))
		return -E2BIG;
	/* Attaching allocates a row for each lane. */
	if (snapmod_is_counter(config) &&
	    exceeds((u64)config->components * config->words, limits->row_words,
		    SNAPMOD_KERNEL_DEFAULT_ROW_WORDS))
		return -E2BIG;
	return 0;
}

struct snapmod *snapmod_attach(const char *name, const struct snapmod_limits *limits)
{
	static const struct snapmod_limits defaults;
	struct snapmod_object *object;
	int err;

	if (!limits)
		limits = &defaults;
	if (limits->scan_words > SNAPMOD_KERNEL_MAX_SCAN)
		return ERR_PTR(-EINVAL);
	object = snapmod_name_find(name);
	if (IS_ERR(object))
		return ERR_CAST(object);
	err = check_limits(object->table, limits);
	if (err) {
		snapmod_object_unpin(object);
		return ERR_PTR(err);
	}
	return kernel_handle(object);
}
EXPORT_SYMBOL_GPL(snapmod_attach);

/* It pins the callbacks' owner only if @source does: a module that pinned itself would stay. */
static struct snapmod *copy_handle(const struct snapmod_handle *source, bool brief)
{
	struct snapmod_object *object = source->object;
	struct snapmod *copy;

	__module_get(object->callbacks.owner);
	kref_get(&object->ref);
	copy = admitted_handle(object, brief);
	if (IS_ERR(copy))
		return copy;
	copy->handle.writable = source->writable;
	copy->handle.pins = source->pins;
	if (!source->pins)
		module_put(object->callbacks.owner);
	return copy;
}

/*
 * For callers that need bounded updates. The new handle has the access of @source, which
 * snapmod_info() reports. Updates do not look at it, so the caller must. It must not reduce or
 * fold, nor scan more than SNAPMOD_BRIEF_WORDS.
 */
struct snapmod *snapmod_attach_handle(const struct snapmod_handle *source, u32 max_words)
{
	const struct snapmod_config *config = &source->table->config;

	if (source->table->percpu)
		return copy_handle(source, true);
	if (source->table->algorithm != &snapmod_epochs)
		return ERR_PTR(-EOPNOTSUPP);
	/* Attaching allocates a row for each lane, and a lane may come to help any scan. */
	if ((u64)max(config->components, config->max_scan) * config->words > max_words)
		return ERR_PTR(-E2BIG);
	return copy_handle(source, true);
}

struct snapmod *snapmod_open_writer(struct snapmod *s)
{
	struct snapmod_table *table = s->handle.table;
	struct snapmod *writer;
	int err;

	if (!table->ops->open_writer)
		return ERR_PTR(-EOPNOTSUPP);
	writer = copy_handle(&s->handle, false);
	/* On a counter each lane has a row already. */
	if (IS_ERR(writer) || !is_solo(table))
		return writer;
	err = table->ops->open_writer(table);
	if (err < 0) {
		snapmod_handle_put(&writer->handle);
		return ERR_PTR(err);
	}
	writer->handle.how = SNAPMOD_BY_OWNER;
	return writer;
}
EXPORT_SYMBOL_GPL(snapmod_open_writer);

void snapmod_put(struct snapmod *s)
{
	if (!IS_ERR_OR_NULL(s))
		snapmod_handle_put(&s->handle);
}
EXPORT_SYMBOL_GPL(snapmod_put);

void snapmod_info(struct snapmod *s, struct snapmod_info *info)
{
	snapmod_handle_info(&s->handle, info);
}
EXPORT_SYMBOL_GPL(snapmod_info);

int snapmod_field(struct snapmod *s, u32 word, char name[SNAPMOD_TEXT_SIZE])
{
	return snapmod_handle_field(&s->handle, word, name);
}
EXPORT_SYMBOL_GPL(snapmod_field);

int snapmod_label(struct snapmod *s, u32 index, char label[SNAPMOD_TEXT_SIZE])
{
	return snapmod_handle_label(&s->handle, index, label);
}
EXPORT_SYMBOL_GPL(snapmod_label);

int snapmod_set_label(struct snapmod *s, u32 index, const char *label)
{
	return snapmod_handle_set_label(&s->handle, index, label);
}
EXPORT_SYMBOL_GPL(snapmod_set_label);

int snapmod_bounds(struct snapmod *s, s64 *bounds, size_t length)
{
	return snapmod_handle_bounds(&s->handle, (u64 *)bounds, length);
}
EXPORT_SYMBOL_GPL(snapmod_bounds);

int snapmod_set(struct snapmod *s, u32 index, u64 value)
{
	/* By the operation, which the usual set tests anyway. Any other kind gets -EOPNOTSUPP. */
	if (unlikely(!s->handle.table->ops->set))
		return snapmod_roster_set(&s->handle, index, value, SNAPMOD_ATOMIC);
	return snapmod_do_set(s->handle.table, index, value, s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_set);

int snapmod_set_words(struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	return snapmod_do_set_words(s->handle.table, index, words, count, s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_set_words);

/* Any add that this does not take gets its error, or its operation, in the usual way. */
static __always_inline bool adds_per_cpu(const struct snapmod *s, u32 index, size_t count)
{
	return snapmod_percpu_takes(&s->handle.percpu, SNAPMOD_KIND_COUNTER, index) &&
	       count == s->handle.percpu.words;
}

int snapmod_add(struct snapmod *s, u32 index, s64 delta, u64 *old)
{
	struct snapmod_table *table = s->handle.table;
	u64 unwanted;

	if (!old && adds_per_cpu(s, index, 1))
		return snapmod_percpu_add(&s->handle.percpu, index, (u64 *)&delta);
	if (!old && !table->ops->fetch_add)
		return snapmod_do_add_words(table, index, (u64 *)&delta, 1, s->handle.how);
	return snapmod_do_fetch_add(table, index, delta, old ? old : &unwanted, s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_add);

int snapmod_add_words(struct snapmod *s, u32 index, const s64 *deltas, size_t count)
{
	if (adds_per_cpu(s, index, count) && deltas)
		return snapmod_percpu_add(&s->handle.percpu, index, (const u64 *)deltas);
	return snapmod_do_add_words(s->handle.table, index, (const u64 *)deltas, count,
				    s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_add_words);

int snapmod_add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs, size_t count)
{
	return snapmod_do_add_pairs(s->handle.table, index, pairs, count, false, s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_add_pairs);

int snapmod_cmpxchg(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	u64 unwanted;

	return snapmod_do_cmpxchg(s->handle.table, index, expected, value, old ? old : &unwanted,
				  s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_cmpxchg);

int snapmod_observe(struct snapmod *s, u32 index, s64 value)
{
	if (snapmod_percpu_takes(&s->handle.percpu, SNAPMOD_KIND_HISTOGRAM, index))
		return snapmod_percpu_observe(&s->handle.percpu, index, value);
	return snapmod_do_observe(s->handle.table, index, value, s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_observe);

int snapmod_batch(struct snapmod *s, const struct snapmod_change *changes, size_t count)
{
	return snapmod_do_batch(s->handle.table, changes, count, false, s->handle.how);
}
EXPORT_SYMBOL_GPL(snapmod_batch);

int snapmod_apply(struct snapmod *s, void (*operation)(void *argument), void *argument)
{
	struct snapmod_table *table = s->handle.table;

	if (!table->ops->apply)
		return -EOPNOTSUPP;
	return operation ? table->ops->apply(table, operation, argument) : -EFAULT;
}
EXPORT_SYMBOL_GPL(snapmod_apply);

int snapmod_peek(struct snapmod *s, u32 index, u64 *out, size_t length)
{
	const struct snapmod_percpu *p = &s->handle.percpu;

	if (!p->table)
		return -EOPNOTSUPP;
	if (!out)
		return -EFAULT;
	if (!snapmod_percpu_takes(p, p->kind, index))
		return -ERANGE;
	return length < p->words ? -EMSGSIZE : snapmod_percpu_peek(p, index, out);
}
EXPORT_SYMBOL_GPL(snapmod_peek);

/* As an ioctl scans. With a classic algorithm, -EAGAIN is the caller's to see. */
static noinline int scan_sleeping(struct snapmod_table *table, struct snapmod_selection sel,
				  u64 *view)
{
	int err;

	if (!snapmod_may_sleep())
		return -EOPNOTSUPP;
	for (;;) {
		err = table->ops->scan(table, sel, view, SNAPMOD_SLEEPING);
		if (err != -EAGAIN || table->algorithm->sleeps)
			return err;
		if (!snapmod_nap())
			return -EINTR;
	}
}

static __always_inline int scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *out,
				size_t length)
{
	int err = snapmod_check_scan(&table->config, sel, out, length);

	if (unlikely(err))
		return err;
	if (unlikely(snapmod_scans_sleep(&table->config)))
		return scan_sleeping(table, sel, out);
	return table->ops->scan(table, sel, out, SNAPMOD_ATOMIC);
}

int snapmod_scan_words(struct snapmod *s, const u32 *indices, size_t count, u64 *out,
		       size_t length)
{
	if (snapmod_list_is_missing(indices, count))
		return -EFAULT;
	return scan(s->handle.table, snapmod_select(indices, 0, count), out, length);
}
EXPORT_SYMBOL_GPL(snapmod_scan_words);

int snapmod_scan_range_words(struct snapmod *s, u32 first, size_t count, u64 *out, size_t length)
{
	return scan(s->handle.table, snapmod_select(NULL, first, count), out, length);
}
EXPORT_SYMBOL_GPL(snapmod_scan_range_words);

int snapmod_scan(struct snapmod *s, const u32 *indices, size_t count, u64 *out)
{
	if (snapmod_needs_length(&s->handle.table->config))
		return -EINVAL;
	return snapmod_scan_words(s, indices, count, out, count);
}
EXPORT_SYMBOL_GPL(snapmod_scan);

int snapmod_scan_range(struct snapmod *s, u32 first, size_t count, u64 *out)
{
	if (snapmod_needs_length(&s->handle.table->config))
		return -EINVAL;
	return snapmod_scan_range_words(s, first, count, out, count);
}
EXPORT_SYMBOL_GPL(snapmod_scan_range);

typedef int visit_fn(void *context, const u64 *view);

static int visit_sleeping(struct snapmod_table *table, struct snapmod_selection sel,
			  visit_fn *visit, void *context)
{
	size_t bytes = (size_t)sel.count * table->config.words * sizeof(u64);
	u64 *view;
	int err;

	if (!snapmod_may_sleep())
		return -EOPNOTSUPP;
	view = snapmod_loan(bytes);
	if (!view)
		return -ENOMEM;
	err = scan_sleeping(table, sel, view);
	if (!err)
		err = visit(context, view);
	snapmod_repay(view, bytes);
	return err;
}

/* For a caller that has no room for a view: scan, and show the view to @visit. */
static __always_inline int scan_and_visit(struct snapmod_table *table, struct snapmod_selection sel,
					  visit_fn *visit, void *context)
{
	int err, lane;
	u64 *view;

	if (!table->ops->scan_in_lane)
		return visit_sleeping(table, sel, visit, context);
	lane = snapmod_lane_enter();
	if (lane < 0)
		return lane;
	err = table->ops->scan_in_lane(table, lane, sel, &view);
	if (!err)
		err = visit(context, view);
	snapmod_lane_exit();
	return err;
}

struct reduction {
	const struct snapmod_config *config;
	u32 function;
	u32 count;
	u64 *out;
};

static int reduce_view(void *context, const u64 *view)
{
	const struct reduction *r = context;

	return snapmod_reduce_view(r->config, r->function, view, r->count, r->out);
}

static int reduce(struct snapmod_table *table, struct snapmod_selection sel, u32 function, u64 *out,
		  size_t length)
{
	struct reduction reduction = { &table->config, function, sel.count, out };
	int err = snapmod_check_reduce(&table->config, sel, function, out, length);

	if (err)
		return err;
	if (table->ops->function)
		return table->ops->function(table, out);
	return scan_and_visit(table, sel, reduce_view, &reduction);
}

int snapmod_reduce(struct snapmod *s, const u32 *indices, size_t count, u32 function, u64 *out,
		   size_t length)
{
	if (snapmod_list_is_missing(indices, count))
		return -EFAULT;
	return reduce(s->handle.table, snapmod_select(indices, 0, count), function, out, length);
}
EXPORT_SYMBOL_GPL(snapmod_reduce);

int snapmod_reduce_range(struct snapmod *s, u32 first, size_t count, u32 function, u64 *out,
			 size_t length)
{
	return reduce(s->handle.table, snapmod_select(NULL, first, count), function, out, length);
}
EXPORT_SYMBOL_GPL(snapmod_reduce_range);

struct folding {
	u32 words;
	struct snapmod_selection sel;
	snapmod_fold_fn *function;
	void *state;
};

static int fold_view(void *context, const u64 *view)
{
	const struct folding *f = context;

	snapmod_fold_view(f->words, f->sel, view, f->function, f->state);
	return 0;
}

static int fold(struct snapmod_table *table, struct snapmod_selection sel,
		snapmod_fold_fn *function, void *state)
{
	struct folding folding = { table->config.words, sel, function, state };
	int err = snapmod_check_fold(&table->config, sel, function);

	if (err)
		return err;
	return scan_and_visit(table, sel, fold_view, &folding);
}

int snapmod_fold(struct snapmod *s, const u32 *indices, size_t count, snapmod_fold_fn *function,
		 void *state)
{
	if (snapmod_list_is_missing(indices, count))
		return -EFAULT;
	return fold(s->handle.table, snapmod_select(indices, 0, count), function, state);
}
EXPORT_SYMBOL_GPL(snapmod_fold);

int snapmod_fold_range(struct snapmod *s, u32 first, size_t count, snapmod_fold_fn *function,
		       void *state)
{
	return fold(s->handle.table, snapmod_select(NULL, first, count), function, state);
}
EXPORT_SYMBOL_GPL(snapmod_fold_range);

int snapmod_join(struct snapmod *s, u32 member)
{
	return snapmod_handle_join(&s->handle, member);
}
EXPORT_SYMBOL_GPL(snapmod_join);

int snapmod_leave(struct snapmod *s, u32 member)
{
	if (snapmod_is_roster(s->handle.table))
		return snapmod_roster_leave(&s->handle, member, SNAPMOD_ATOMIC);
	return snapmod_handle_leave(&s->handle, member);
}
EXPORT_SYMBOL_GPL(snapmod_leave);

int snapmod_members(struct snapmod *s, u64 *bitmap, size_t length)
{
	return snapmod_handle_members(&s->handle, bitmap, length);
}
EXPORT_SYMBOL_GPL(snapmod_members);

static struct snapmod *meet(const char *name, struct snapmod_terms terms, umode_t mode)
{
	char whole[SNAPMOD_NAME_SIZE] = "";
	struct snapmod_handle *handle;
	int err = name ? add_prefix(name, whole) : 0;
	bool is_new;

	if (err)
		return ERR_PTR(err);
	handle = snapmod_meet(whole, terms, mode, true, &is_new);
	if (IS_ERR(handle))
		return ERR_CAST(handle);
	err = is_new ? snapmod_meeting_publish(handle, whole, mode) : 0;
	if (!err)
		return container_of(handle, struct snapmod, handle);
	snapmod_handle_put(handle);
	return ERR_PTR(err);
}

struct snapmod *snapmod_structs(const char *name, size_t size, u32 count, umode_t mode)
{
	struct snapmod_terms terms = { SNAPMOD_KIND_RECORD, count, min_t(size_t, size, ~0U) };

	return meet(name, terms, mode);
}
EXPORT_SYMBOL_GPL(snapmod_structs);

int snapmod_load(struct snapmod *s, u32 index, void *value, size_t size)
{
	struct snapmod_table *table = s->handle.table;
	int err = snapmod_check_struct(&table->config, &index, value, size);

	return unlikely(err) ? err : snapmod_do_load(table, index, value, size);
}
EXPORT_SYMBOL_GPL(snapmod_load);

int snapmod_store(struct snapmod *s, u32 index, const void *value, size_t size)
{
	struct snapmod_table *table = s->handle.table;
	int err = snapmod_check_struct(&table->config, &index, value, size);

	return unlikely(err) ? err : table->ops->store(table, index, value, size, SNAPMOD_ATOMIC);
}
EXPORT_SYMBOL_GPL(snapmod_store);

int snapmod_replace(struct snapmod *s, u32 index, void *expected, const void *value, size_t size)
{
	struct snapmod_table *table = s->handle.table;
	int err = snapmod_check_struct(&table->config, &index, expected && value, size);

	return unlikely(err) ? err : snapmod_do_replace(table, index, expected, value, size, NULL);
}
EXPORT_SYMBOL_GPL(snapmod_replace);

struct snapmod *snapmod_roster(const char *name, u32 seats, umode_t mode)
{
	return meet(name, (struct snapmod_terms){ SNAPMOD_KIND_ROSTER, seats }, mode);
}
EXPORT_SYMBOL_GPL(snapmod_roster);

int snapmod_enter(struct snapmod *s, u64 value)
{
	struct snapmod_table *table = s->handle.table;
	int seat;

	if (!snapmod_is_roster(table))
		return -EOPNOTSUPP;
	seat = snapmod_seats_enter(table, &s->handle.holder, value);
	if (seat >= 0)
		table->ops->help(table, seat);
	return seat;
}
EXPORT_SYMBOL_GPL(snapmod_enter);

int snapmod_reduce_members(struct snapmod *s, u32 function, u64 *out)
{
	struct snapmod_tally tally = { .function = function };
	struct snapmod_table *table = s->handle.table;
	int err = snapmod_check_reduce_members(&table->config, function, out);

	if (!err)
		err = snapmod_seats_scan(table, &tally, SNAPMOD_ATOMIC);
	return err ? err : snapmod_tally_end(&tally, out);
}
EXPORT_SYMBOL_GPL(snapmod_reduce_members);

int snapmod_scan_members(struct snapmod *s, struct snapmod_member *members, size_t length)
{
	struct snapmod_tally tally = { .list = members, .room = length };
	struct snapmod_table *table = s->handle.table;
	int err = snapmod_check_scan_members(&table->config, members, length);

	if (!err)
		err = snapmod_seats_scan(table, &tally, SNAPMOD_ATOMIC);
	return err ? err : snapmod_tally_end(&tally, NULL);
}
EXPORT_SYMBOL_GPL(snapmod_scan_members);

int snapmod_seat_pid(struct snapmod *s, u32 seat)
{
	return snapmod_roster_pid(&s->handle, seat);
}
EXPORT_SYMBOL_GPL(snapmod_seat_pid);
