#include "store/archive.h"

#include "base/file.h"
#include "base/memory.h"
#include "store/checkpoint.h"

#include <fcntl.h>
#include <hdf5.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define VERSION_ATTRIBUTE "dalpce_format"
#define CHECKSUM_ATTRIBUTE "crc32"

enum { GROWTH = 1 << 20 }; /* of a file in memory, in bytes */

struct Archive {
    hid_t file;
    void *image; /* the whole file */
    size_t file_size;
    unsigned format;
    Status status;
    Scratch memory;
    H5E_auto2_t printer; /* the host program's way to print HDF5's errors */
    void *printer_data;
};

static pthread_mutex_t hdf5_mutex = PTHREAD_MUTEX_INITIALIZER;

/* Any kind of handle, or one that failed to open. */
static void release(hid_t handle)
{
    if (handle >= 0)
        H5Idec_ref(handle);
}

static Status begin(Archive **archive)
{
    TRY(ALLOC(*archive, 1));
    (*archive)->file = -1;
    pthread_mutex_lock(&hdf5_mutex);
    if (H5Eget_auto2(H5E_DEFAULT, &(*archive)->printer, &(*archive)->printer_data) < 0)
        (*archive)->printer = NULL;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return DALPCE_OK;
}

void archive_close(Archive *archive)
{
    if (!archive)
        return;
    release(archive->file);
    /* HDF5 1.10 leaks on some damaged files, and then complains at exit if printing is on. */
    if (archive->status != DALPCE_DAMAGED)
        H5Eset_auto2(H5E_DEFAULT, archive->printer, archive->printer_data);
    H5Eclear2(H5E_DEFAULT);
    pthread_mutex_unlock(&hdf5_mutex);
    scratch_free(&archive->memory);
    free(archive->image);
    free(archive);
}

static Status keep_if(Status status, Archive **archive)
{
    if (status != DALPCE_OK) {
        (*archive)->status = status;
        archive_close(*archive);
        *archive = NULL;
    }
    return status;
}

Status archive_status(const Archive *archive)
{
    return archive->status;
}

static void damaged(Archive *archive, const char *name, const char *fault)
{
    if (archive->status == DALPCE_OK)
        archive->status = FAIL(DALPCE_DAMAGED, "the file is damaged: /%s %s", name, fault);
}

void archive_reject(Archive *archive, const char *name)
{
    damaged(archive, name, "has impossible values");
}

void *archive_room(Archive *archive, size_t count, size_t size)
{
    if (archive->status != DALPCE_OK)
        return NULL;
    void *room = scratch_zeroed(&archive->memory, count, size);
    archive->status = ALLOCATED(room);
    return room;
}

static bool put_attribute(hid_t object, const char *name, uint32_t value)
{
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute =
        H5Acreate2(object, name, H5T_STD_U32LE, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, H5T_NATIVE_UINT32, &value) >= 0;
    release(attribute);
    release(space);
    return written;
}

static bool get_attribute(hid_t object, const char *name, uint32_t *value)
{
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool read = H5Sget_simple_extent_npoints(space) == 1 &&
                      H5Aread(attribute, H5T_NATIVE_UINT32, value) >= 0;
    release(space);
    release(attribute);
    return read;
}

/* The memory of a new file is ours, so that it outlives the closing of the file. The copy that
 * H5Fget_file_image makes of an open file has a wrong checksum in HDF5 1.10. */
static void *resize_image(void *old, size_t size, H5FD_file_image_op_t operation, void *context)
{
    (void)operation;
    Archive *archive = context;
    void *image = old == archive->image ? realloc(old, size_max(size, 1)) : NULL;
    if (image) {
        archive->image = image;
        archive->file_size = size;
    }
    return image;
}

static herr_t keep_image(void *image, H5FD_file_image_op_t operation, void *context)
{
    (void)image, (void)operation, (void)context;
    return 0;
}

static void *share_context(void *context)
{
    return context;
}

static herr_t keep_context(void *context)
{
    (void)context;
    return 0;
}

/* A name that cannot exist, since HDF5 first looks on the disk. It is new each time, since HDF5
 * takes files of one name for the same, and may have failed to close a damaged one. */
static const char *name_in_memory(void)
{
    static char name[48]; /* both under hdf5_mutex */
    static size_t count;
    snprintf(name, sizeof name, "/dev/null/dalpce-%zu", ++count);
    return name;
}

/* The layout of HDF5 1.8 is the first with checksums on its metadata, and every reader has it. */
static hid_t create_in_memory(Archive *archive)
{
    H5FD_file_image_callbacks_t memory = {.image_realloc = resize_image,
                                          .image_free = keep_image,
                                          .udata_copy = share_context,
                                          .udata_free = keep_context,
                                          .udata = archive};
    hid_t file = -1;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (H5Pset_fapl_core(access, GROWTH, false) >= 0 &&
        H5Pset_file_image_callbacks(access, &memory) >= 0 &&
        H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0)
        file = H5Fcreate(name_in_memory(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
    release(access);
    return file;
}

Status archive_create(Archive **archive)
{
    TRY(begin(archive));
    (*archive)->file = create_in_memory(*archive);
    if (put_attribute((*archive)->file, VERSION_ATTRIBUTE, FORMAT_VERSION))
        return DALPCE_OK;
    return keep_if(FAIL(DALPCE_FAILED, "HDF5 cannot make a file in memory"), archive);
}

/* A file that is read is handed to HDF5 as our one copy in memory, which it must not free. */
static void *lend_image(size_t size, H5FD_file_image_op_t operation, void *context)
{
    (void)operation;
    const Archive *archive = context;
    return size == archive->file_size ? archive->image : NULL;
}

static void *skip_copy(void *to, const void *from, size_t size, H5FD_file_image_op_t operation,
                       void *context)
{
    (void)size, (void)operation, (void)context;
    return to == from ? to : NULL;
}

/* HDF5 never sees the file itself. It would lock it, which fails on Lustre without `flock` and on
 * DVS, and releases before 1.10.7 cannot be told not to. Nor does it tell a file that it cannot
 * read from one that is damaged. */
static hid_t open_in_memory(Archive *archive)
{
    H5FD_file_image_callbacks_t memory = {.image_malloc = lend_image,
                                          .image_memcpy = skip_copy,
                                          .image_free = keep_image,
                                          .udata_copy = share_context,
                                          .udata_free = keep_context,
                                          .udata = archive};
    hid_t file = -1;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (H5Pset_fapl_core(access, GROWTH, false) >= 0 &&
        H5Pset_file_image_callbacks(access, &memory) >= 0 &&
        H5Pset_file_image(access, archive->image, archive->file_size) >= 0)
        file = H5Fopen(name_in_memory(), H5F_ACC_RDONLY, access);
    release(access);
    return file;
}

/* Looks at the start first, so that a large file of another kind is refused quickly. */
static Status read_image(Archive *archive, int descriptor, const char *path)
{
    static const char signature[] = "\211HDF\r\n\032\n";
    char start[sizeof signature - 1] = {0}, *bytes;
    const ssize_t length = pread(descriptor, start, sizeof start, 0);
    if (length < 0)
        return file_failure(path, "read");
    if (memcmp(start, signature, sizeof start) != 0)
        return FAIL(DALPCE_DAMAGED, "%s: %s", path,
                    length ? "this is not an HDF5 file" : "the file is empty");
    TRY(file_read_descriptor(descriptor, path, SIZE_MAX / 2, &bytes, &archive->file_size));
    archive->image = bytes;
    return DALPCE_OK;
}

static Status open_file(Archive *archive, const char *path, bool *newer)
{
    uint32_t version = 0;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return file_failure(path, "read");
    const Status status = read_image(archive, descriptor, path);
    close(descriptor);
    TRY(status);
    archive->file = open_in_memory(archive);
    if (archive->file < 0)
        return FAIL(DALPCE_DAMAGED, "%s: the file is damaged or cut off", path);
    if (!get_attribute(archive->file, VERSION_ATTRIBUTE, &version) || version == 0)
        return FAIL(DALPCE_DAMAGED, "%s: this HDF5 file is not a dalpce surrogate", path);
    archive->format = version;
    *newer = version > FORMAT_VERSION;
    if (*newer)
        return FAIL(DALPCE_DAMAGED,
                    "%s: the file has format %u, and dalpce %s reads up to format %d; "
                    "use a newer release",
                    path, (unsigned)version, DALPCE_RELEASE, FORMAT_VERSION);
    return DALPCE_OK;
}

Status archive_open(const char *path, Archive **archive, bool *newer)
{
    *newer = false;
    TRY(begin(archive));
    return keep_if(open_file(*archive, path, newer), archive);
}

unsigned archive_format(const Archive *archive)
{
    return archive->format;
}

static hid_t element_type(Element element)
{
    return element == ELEMENT_REAL   ? H5T_IEEE_F64LE
           : element == ELEMENT_SIZE ? H5T_STD_U64LE
                                     : H5T_STD_U8LE;
}

/* Without times, the same contents give the same bytes. */
static hid_t create_dataset(hid_t file, const char *name, hid_t type, size_t rows, size_t columns)
{
    const hsize_t extent[] = {rows, columns};
    const hid_t space = H5Screate_simple(columns == LIST ? 1 : 2, extent, NULL);
    const hid_t link = H5Pcreate(H5P_LINK_CREATE), layout = H5Pcreate(H5P_DATASET_CREATE);
    hid_t dataset = -1;
    if (H5Pset_create_intermediate_group(link, 1) >= 0 && H5Pset_obj_track_times(layout, 0) >= 0)
        dataset = H5Dcreate2(file, name, type, space, link, layout, H5P_DEFAULT);
    release(layout);
    release(link);
    release(space);
    return dataset;
}

static void put(Archive *archive, const char *name, hid_t type, size_t rows, size_t columns,
                const void *values)
{
    if (archive->status != DALPCE_OK)
        return;
    const size_t bytes = rows * size_max(columns, 1) * H5Tget_size(type);
    const hid_t dataset = create_dataset(archive->file, name, type, rows, columns);
    if ((bytes > 0 && H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) ||
        !put_attribute(dataset, CHECKSUM_ATTRIBUTE, checksum(values, bytes)))
        archive->status = FAIL(DALPCE_FAILED, "HDF5 cannot store /%s (%zu bytes)", name, bytes);
    release(dataset);
}

void archive_put(Archive *archive, const char *name, Element element, size_t rows, size_t columns,
                 const void *values)
{
    put(archive, name, element_type(element), rows, columns, values);
}

/* Strings of a fixed width: those of variable length live in a heap that has no checksum. */
void archive_put_texts(Archive *archive, const char *name, size_t rows, const char *const *texts)
{
    size_t width = 1;
    for (size_t i = 0; archive->status == DALPCE_OK && i < rows; i++)
        width = size_max(width, strlen(texts[i]) + 1);
    char *table = archive_room(archive, rows, width);
    if (!table)
        return;
    for (size_t i = 0; i < rows; i++)
        memcpy(table + i * width, texts[i], strlen(texts[i]) + 1);
    const hid_t type = H5Tcopy(H5T_C_S1);
    if (H5Tset_size(type, width) < 0 || H5Tset_cset(type, H5T_CSET_UTF8) < 0)
        archive->status = FAIL(DALPCE_FAILED, "HDF5 cannot store /%s", name);
    put(archive, name, type, rows, LIST, table);
    release(type);
}

Status archive_image(Archive *archive, const void **bytes, size_t *size)
{
    TRY(archive->status);
    const bool flushed = H5Fflush(archive->file, H5F_SCOPE_LOCAL) >= 0;
    const ssize_t length = H5Fget_file_image(archive->file, NULL, 0);
    const bool closed = H5Fclose(archive->file) >= 0;
    archive->file = -1;
    if (!flushed || !closed || length <= 0 || (size_t)length > archive->file_size)
        return FAIL(DALPCE_FAILED, "HDF5 cannot finish the file in memory");
    *bytes = archive->image;
    *size = (size_t)length;
    return DALPCE_OK;
}

bool archive_has(Archive *archive, const char *name)
{
    const htri_t found =
        archive->status == DALPCE_OK ? H5Lexists(archive->file, name, H5P_DEFAULT) : 0;
    if (found < 0)
        damaged(archive, name, "cannot be read");
    return found > 0;
}

/* A dataset that is open for reading. */
typedef struct Dataset {
    hid_t handle, type;
    size_t rows, columns, width;
} Dataset;

static void close_dataset(Dataset *dataset)
{
    release(dataset->type);
    release(dataset->handle);
}

/* The values must fit into the file, even if h5repack has compressed it as far as deflate can. */
static Dataset open_dataset(Archive *archive, const char *name)
{
    enum { BEST_COMPRESSION = 1032 };
    Dataset dataset = {.handle = -1, .type = -1};
    if (archive->status != DALPCE_OK)
        return dataset;
    dataset.handle = H5Dopen2(archive->file, name, H5P_DEFAULT);
    dataset.type = H5Dget_type(dataset.handle);
    dataset.width = H5Tget_size(dataset.type);
    const hid_t space = H5Dget_space(dataset.handle);
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t extent[2] = {0, LIST};
    if (dataset.width == 0 || rank < 1 || rank > 2 ||
        H5Sget_simple_extent_dims(space, extent, NULL) < 0)
        damaged(archive, name, "is missing or cannot be read");
    release(space);
    const double bytes =
        (double)extent[0] * (double)(rank == 2 ? extent[1] : 1) * (double)dataset.width;
    const double stored = (double)size_min(H5Dget_storage_size(dataset.handle), archive->file_size);
    if (bytes > BEST_COMPRESSION * stored || (rank == 2 && extent[1] == 0))
        damaged(archive, name, "has the wrong size");
    dataset.rows = extent[0];
    dataset.columns = extent[1];
    return dataset;
}

size_t archive_rows(Archive *archive, const char *name, size_t most)
{
    Dataset dataset = open_dataset(archive, name);
    close_dataset(&dataset);
    if (dataset.rows > most)
        damaged(archive, name, "has the wrong size");
    return archive->status == DALPCE_OK ? dataset.rows : 0;
}

static void *read_values(Archive *archive, const char *name, const Dataset *dataset, bool typed,
                         size_t rows, size_t columns)
{
    if (!typed || dataset->rows != rows || dataset->columns != columns)
        damaged(archive, name, "has the wrong type or size");
    const size_t count = rows * size_max(columns, 1);
    void *values = archive_room(archive, count, dataset->width);
    uint32_t sum = 0;
    if (!values)
        return NULL;
    if (H5Dread(dataset->handle, dataset->type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0 ||
        !get_attribute(dataset->handle, CHECKSUM_ATTRIBUTE, &sum))
        damaged(archive, name, "cannot be read");
    else if (sum != checksum(values, count * dataset->width))
        damaged(archive, name, "does not match its checksum");
    return archive->status == DALPCE_OK ? values : NULL;
}

void *archive_get(Archive *archive, const char *name, Element element, size_t rows, size_t columns)
{
    Dataset dataset = open_dataset(archive, name);
    const bool typed = H5Tequal(dataset.type, element_type(element)) > 0;
    void *values = read_values(archive, name, &dataset, typed, rows, columns);
    close_dataset(&dataset);
    return values;
}

const char **archive_get_texts(Archive *archive, const char *name, size_t rows)
{
    Dataset dataset = open_dataset(archive, name);
    const bool typed =
        H5Tget_class(dataset.type) == H5T_STRING && H5Tis_variable_str(dataset.type) == 0;
    const char *table = read_values(archive, name, &dataset, typed, rows, LIST);
    close_dataset(&dataset);
    const char **texts = archive_room(archive, rows, sizeof *texts);
    for (size_t i = 0; table && texts && i < rows; i++) {
        texts[i] = table + i * dataset.width;
        if (texts[i][dataset.width - 1] != '\0')
            archive_reject(archive, name);
    }
    return archive->status == DALPCE_OK ? texts : NULL;
}
