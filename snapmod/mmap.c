// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Mapping an object's areas. A mapping holds its file, and so the object. */
#include "core/handle.h"
#include "holder.h"
#include "mmap.h"

static struct snapmod_table *table_of(struct file *file)
{
	const struct snapmod_handle *handle = file->private_data;

	return handle->table;
}

/* The area that holds all these pages, or NULL. */
static const struct snapmod_area *find_area(struct file *file, pgoff_t page, unsigned long pages)
{
	const struct snapmod_area *area = table_of(file)->areas;
	int i;

	for (i = 0; i < SNAPMOD_REGIONS; i++, area++) {
		pgoff_t first = area->region.offset >> PAGE_SHIFT;
		pgoff_t end = first + (area->region.size >> PAGE_SHIFT);

		if (page >= first && page < end && pages <= end - page)
			return area;
	}
	return NULL;
}

static vm_fault_t map_address(struct vm_fault *vmf, void *address)
{
	if (!address)
		return VM_FAULT_SIGBUS;
	if (IS_ERR(address))
		return VM_FAULT_OOM;
	vmf->page = is_vmalloc_addr(address) ? vmalloc_to_page(address) : virt_to_page(address);
	get_page(vmf->page);
	return 0;
}

/*
 * Only a mapping that can write makes pages, so that no reader can. Nor does a read by the
 * kernel, or mlockall() would make every page of every writer's row.
 */
static vm_fault_t map_row(struct vm_fault *vmf, u32 row, size_t offset)
{
	struct snapmod_table *table = table_of(vmf->vma->vm_file);
	bool make = vmf->vma->vm_flags & VM_WRITE &&
		    vmf->flags & (FAULT_FLAG_USER | FAULT_FLAG_WRITE);

	return map_address(vmf, table->ops->page(table, row, offset, make));
}

static vm_fault_t area_fault(struct vm_fault *vmf)
{
	const struct snapmod_area *area = find_area(vmf->vma->vm_file, vmf->pgoff, 1);
	struct snapmod_table *table = table_of(vmf->vma->vm_file);
	u64 offset = (u64)vmf->pgoff << PAGE_SHIFT;

	if (!area)
		return VM_FAULT_SIGBUS;
	if (area->memory)
		return map_address(vmf, table->block + offset);
	offset -= table->areas[SNAPMOD_REGION_KERNEL_ROWS].region.offset;
	return map_row(vmf, offset / table->row_size, offset % table->row_size);
}

static const struct vm_operations_struct area_ops = {
	.fault = area_fault,
};

/*
 * A claim on a row, by a mapping of the writer region. A child keeps its parent's
 * files open, and a process outlives its first thread, so only a mapping that fork()
 * leaves out can tell when its owner is gone.
 */
struct writer {
	refcount_t pieces;	/* of the mapping, which may be split or moved */
	u32 row;
};

static vm_fault_t writer_fault(struct vm_fault *vmf)
{
	struct snapmod_table *table = table_of(vmf->vma->vm_file);
	u64 offset = ((u64)vmf->pgoff << PAGE_SHIFT) -
		     table->areas[SNAPMOD_REGION_WRITER].region.offset;
	struct writer *writer = vmf->vma->vm_private_data;

	return offset < table->row_size ? map_row(vmf, writer->row, offset) : VM_FAULT_SIGBUS;
}

static void writer_open(struct vm_area_struct *vma)
{
	struct writer *writer = vma->vm_private_data;

	refcount_inc(&writer->pieces);
}

static void writer_close(struct vm_area_struct *vma)
{
	struct snapmod_table *table = table_of(vma->vm_file);
	struct writer *writer = vma->vm_private_data;

	if (!refcount_dec_and_test(&writer->pieces))
		return;
	table->ops->close_writer(table, writer->row);
	kfree(writer);
}

static const struct vm_operations_struct writer_ops = {
	.open = writer_open,
	.close = writer_close,
	.fault = writer_fault,
};

static int map_writer(struct snapmod_table *table, struct vm_area_struct *vma)
{
	struct writer *writer;
	int row;

	/* Or a reader could keep every writer out. */
	if (!(vma->vm_flags & VM_WRITE))
		return -EACCES;
	writer = kmalloc(sizeof(*writer), SNAPMOD_GFP);
	if (!writer)
		return -ENOMEM;
	row = table->ops->open_writer(table);
	if (row < 0) {
		kfree(writer);
		return row;
	}
	refcount_set(&writer->pieces, 1);
	writer->row = row;
	vm_flags_mod(vma, VM_DONTCOPY, 0);
	vma->vm_private_data = writer;
	vma->vm_ops = &writer_ops;
	return 0;
}

/* With epochs the areas before the rows are all read-only, so one mapping may have several. */
static bool is_in_block(const struct snapmod_table *table, struct vm_area_struct *vma)
{
	pgoff_t end = table->areas[SNAPMOD_REGION_KERNEL_ROWS].region.offset >> PAGE_SHIFT;

	return table->algorithm == &snapmod_epochs && vma->vm_pgoff < end &&
	       vma_pages(vma) <= end - vma->vm_pgoff;
}

int snapmod_mmap(struct file *file, struct vm_area_struct *vma)
{
	struct snapmod_table *table = table_of(file);
	const struct snapmod_area *area;

	area = find_area(file, vma->vm_pgoff, is_in_block(table, vma) ? 1 : vma_pages(vma));
	if (!area || !(vma->vm_flags & VM_MAYSHARE))
		return -EINVAL;
	if (!area->writable && vma->vm_flags & VM_WRITE)
		return -EACCES;
	/* Without VM_DONTEXPAND, mremap() could stretch a writable area over the next. */
	vm_flags_mod(vma, VM_DONTEXPAND | VM_DONTDUMP, area->writable ? 0 : VM_MAYWRITE);
	if (snapmod_is_roster(table) && area == &table->areas[SNAPMOD_REGION_HOLDER]) {
		vma->vm_ops = &snapmod_holder_ops;
		return 0;
	}
	if (area == &table->areas[SNAPMOD_REGION_WRITER])
		return map_writer(table, vma);
	vma->vm_ops = &area_ops;
	return 0;
}
