/* g_file_replace() falls back on overwriting in place, and g_file_set_contents() replaces links
 * and devices and needs the content in memory; hence this. */
#include "experiment/save.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gunixoutputstream.h>
#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

static gboolean check(gboolean succeeded, GError **error)
{
    const int code = errno;
    if (!succeeded)
        g_set_error_literal(error, G_IO_ERROR, g_io_error_from_errno(code), g_strerror(code));
    return succeeded;
}

/* Takes the descriptor. */
static gboolean fill(int descriptor, SsWriteFunc write_content, gpointer data, GError **error)
{
    g_autoptr(GOutputStream) stream = g_unix_output_stream_new(descriptor, TRUE);
    /* Devices and pipes have nothing to sync, and say so with EINVAL. */
    return write_content(stream, data, error) &&
           check(g_fsync(descriptor) == 0 || errno == EINVAL, error) &&
           g_output_stream_close(stream, NULL, error);
}

static gboolean save(const char *path, SsWriteFunc write_content, gpointer data, GError **error)
{
    GStatBuf old;
    const gboolean exists = g_stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        const int descriptor = g_open(path, O_WRONLY | O_CLOEXEC, 0);
        return check(descriptor >= 0, error) && fill(descriptor, write_content, data, error);
    }
    if (exists && !check(g_access(path, W_OK) == 0, error))
        return FALSE;

    g_autofree char *resolved = realpath(path, NULL);
    const char *target = resolved ? resolved : path;
    g_autofree char *folder = g_path_get_dirname(target);
    g_autofree char *draft = g_build_filename(folder, ".stiffscope-XXXXXX", NULL);
    const int descriptor = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0666);
    if (!check(descriptor >= 0, error))
        return FALSE;
    if (exists)
        fchmod(descriptor, old.st_mode & 0777);
    if (fill(descriptor, write_content, data, error) && check(g_rename(draft, target) == 0, error))
        return TRUE;
    g_unlink(draft);
    return FALSE;
}

gboolean ss_save(const char *path, SsWriteFunc write_content, gpointer data, GError **error)
{
    g_autoptr(GError) cause = NULL;
    if (save(path, write_content, data, &cause))
        return TRUE;
    g_autofree char *name = g_filename_display_name(path);
    g_set_error(error, cause->domain, cause->code, _("Could not write “%s”: %s"), name,
                cause->message);
    return FALSE;
}

static gboolean write_bytes(GOutputStream *stream, gpointer bytes, GError **error)
{
    gsize size;
    const char *content = g_bytes_get_data(bytes, &size);
    return size == 0 || g_output_stream_write_all(stream, content, size, NULL, NULL, error);
}

gboolean ss_save_bytes(const char *path, GBytes *bytes, GError **error)
{
    return ss_save(path, write_bytes, bytes, error);
}

gboolean ss_save_text(const char *path, const char *text, GError **error)
{
    g_autoptr(GBytes) bytes = g_bytes_new_static(text, strlen(text));
    return ss_save_bytes(path, bytes, error);
}
