/* Writes files whole or not at all: a full disk or a crash leaves the old file as it was. */
#pragma once

#include <gio/gio.h>

typedef gboolean (*SsWriteFunc)(GOutputStream *stream, gpointer data, GError **error);

/* Keeps the file's permissions and any link to it. Devices and pipes are written in place. */
gboolean ss_save(const char *path, SsWriteFunc write_content, gpointer data, GError **error);
gboolean ss_save_bytes(const char *path, GBytes *bytes, GError **error);
gboolean ss_save_text(const char *path, const char *text, GError **error);
