// A qemu-user plugin that counts the instructions of an arm64 Linux program. On standard
// error it prints the calling thread's count at each getppid, and all threads' at exit.
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>

// Debian does not package qemu-plugin.h, so this declares the part in use.
typedef uint64_t plugin_id;
struct block;
size_t qemu_plugin_tb_n_insns(const struct block *);
void qemu_plugin_register_vcpu_tb_trans_cb(plugin_id, void (*)(plugin_id, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned, void *), int flags, void *);
void qemu_plugin_register_vcpu_syscall_ret_cb(plugin_id, void (*)(plugin_id, unsigned, int64_t, int64_t));
void qemu_plugin_register_atexit_cb(plugin_id, void (*)(plugin_id, void *), void *);

int qemu_plugin_version = API_VERSION;

enum { GETPPID = 173, MAX_THREADS = 1024 };

static uint64_t counts[MAX_THREADS];

static void on_run(unsigned thread, void *size) { counts[thread % MAX_THREADS] += (uintptr_t)size; }

static void on_translate(plugin_id id, struct block *block) {
  qemu_plugin_register_vcpu_tb_exec_cb(block, on_run, 0, (void *)qemu_plugin_tb_n_insns(block));
}

static void on_system_call(plugin_id id, unsigned thread, int64_t number, int64_t result) {
  if (number == GETPPID) fprintf(stderr, "instructions %" PRIu64 "\n", counts[thread % MAX_THREADS]);
}

static void on_end(plugin_id id, void *unused) {
  uint64_t total = 0;
  for (int i = 0; i < MAX_THREADS; i++) total += counts[i];
  fprintf(stderr, "instructions %" PRIu64 "\n", total);
}

int qemu_plugin_install(plugin_id id, const void *info, int argc, char **argv) {
  qemu_plugin_register_vcpu_tb_trans_cb(id, on_translate);
  qemu_plugin_register_vcpu_syscall_ret_cb(id, on_system_call);
  qemu_plugin_register_atexit_cb(id, on_end, NULL);
  return 0;
}
