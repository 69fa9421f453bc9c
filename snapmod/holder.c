// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A process's hold on a roster's seats, which lasts as long as its mapping of the holder's region.
 *
 * A child keeps its parent's files open, and a process outlives the thread that entered, so only
 * an address space tells when a process is gone. The mapping is one page with no memory, and is
 * blank until an enter gives it a holder. A child's copy of it is blank again. VM_DONTCOPY would
 * not do in place of that, since MADV_DOFORK clears it.
 *
 * An enter keeps mmap_lock, so that the mapping cannot go meanwhile. The roster's mutex nests
 * inside that.
 */
#include "core/handle.h"
#include "holder.h"

struct mapped_holder {
	struct snapmod_holder holder;
	refcount_t mappings;	/* two, while mremap() moves it */
};

static void holder_open(struct vm_area_struct *vma)
{
	struct mapped_holder *mapped = vma->vm_private_data;

	if (mapped && mapped->holder.process.mm == vma->vm_mm)
		refcount_inc(&mapped->mappings);
	else
		vma->vm_private_data = NULL;
}

/* This runs in whoever drops the address space last, who may be only a reader of /proc. */
static void holder_close(struct vm_area_struct *vma)
{
	const struct snapmod_handle *handle = vma->vm_file->private_data;
	struct mapped_holder *mapped = vma->vm_private_data;

	if (!mapped || !refcount_dec_and_test(&mapped->mappings))
		return;
	snapmod_seats_release(handle->table, &mapped->holder);
	put_pid(mapped->holder.process.pid);
	kfree(mapped);
}

static vm_fault_t holder_fault(struct vm_fault *vmf)
{
	return VM_FAULT_SIGBUS;
}

const struct vm_operations_struct snapmod_holder_ops = {
	.open = holder_open,
	.close = holder_close,
	.fault = holder_fault,
};

static struct snapmod_holder *find_or_make(const struct snapmod_handle *handle, u64 address)
{
	struct vm_area_struct *vma = vma_lookup(current->mm, address);
	struct mapped_holder *mapped;

	if (!vma || vma->vm_ops != &snapmod_holder_ops || vma->vm_file->private_data != handle)
		return ERR_PTR(-EINVAL);
	mapped = vma->vm_private_data;
	if (mapped)
		return &mapped->holder;
	mapped = kzalloc(sizeof(*mapped), SNAPMOD_GFP);
	if (!mapped)
		return ERR_PTR(-ENOMEM);
	refcount_set(&mapped->mappings, 1);
	mapped->holder.file = handle;
	mapped->holder.process.pid = get_pid(task_tgid(current));
	mapped->holder.process.mm = current->mm;
	vma->vm_private_data = mapped;
	return &mapped->holder;
}

struct snapmod_holder *snapmod_holder_lock(const struct snapmod_handle *handle, u64 address)
{
	struct snapmod_holder *holder;

	/* For writing, so that threads that enter at once agree on one holder. */
	if (mmap_write_lock_killable(current->mm))
		return ERR_PTR(-EINTR);
	holder = find_or_make(handle, address);
	mmap_write_downgrade(current->mm);
	if (IS_ERR(holder))
		snapmod_holder_unlock();
	return holder;
}

void snapmod_holder_unlock(void)
{
	mmap_read_unlock(current->mm);
}
