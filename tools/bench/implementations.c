// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmod and its peers. */
#include <ck_sequence.h>
#include <ck_spinlock.h>
#include <err.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "bench.h"
#include "native.h"

static struct snapmod *object;

/* No workload runs in a lane. */
u32 native_cpu(void)
{
	return 0;
}

bool native_gone(u32 cpu)
{
	return false;
}

/* Each entry to the kernel pays for a real system call. */
void native_returned(const struct snapmod_call *call)
{
	syscall(SYS_getppid);
}

static void object_update(uint32_t index, uint64_t value)
{
	if (snapmod_set(object, index, value))
		errx(1, "a set failed");
}

static void object_scan(const uint32_t *indices, size_t count, uint64_t *view)
{
	if (snapmod_scan(object, indices, count, view))
		errx(1, "a scan failed");
}

static inline void load_all(const uint64_t *values, const uint32_t *indices, size_t count,
			    uint64_t *view)
{
	for (size_t i = 0; i < count; i++)
		view[i] = ck_pr_load_64(&values[indices[i]]);
}

static struct {
	ck_spinlock_t lock;
	ck_sequence_t sequence;
	uint64_t values[REGISTERS] CK_CC_CACHELINE;
} locked = { .lock = CK_SPINLOCK_INITIALIZER, .sequence = CK_SEQUENCE_INITIALIZER };

static void seqlock_update(uint32_t index, uint64_t value)
{
	ck_spinlock_lock(&locked.lock);
	ck_sequence_write_begin(&locked.sequence);
	ck_pr_store_64(&locked.values[index], value);
	ck_sequence_write_end(&locked.sequence);
	ck_spinlock_unlock(&locked.lock);
}

static void seqlock_scan(const uint32_t *indices, size_t count, uint64_t *view)
{
	unsigned int version;

	do {
		version = ck_sequence_read_begin(&locked.sequence);
		load_all(locked.values, indices, count, view);
	} while (ck_sequence_read_retry(&locked.sequence, version));
}

static uint64_t bare[REGISTERS] CK_CC_CACHELINE;

static void bare_update(uint32_t index, uint64_t value)
{
	ck_pr_fas_64(&bare[index], value);
}

static void bare_scan(const uint32_t *indices, size_t count, uint64_t *view)
{
	load_all(bare, indices, count, view);
}

const struct implementation implementations[IMPLEMENTATIONS] = {
	[SNAPMOD] = { "snapmod", true, object_update, object_scan },
	[SEQLOCK] = { "seqlock", true, seqlock_update, seqlock_scan },
	[XCHG] = { "xchg", false, bare_update, bare_scan },
};

void implementations_init(void)
{
	object = snapmod_create(NULL, &(struct snapmod_config){ .components = REGISTERS }, 0);
	if (!object)
		err(1, "cannot make the object");
}
