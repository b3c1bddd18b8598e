// What differs between systems when a tool is started. Plain JavaScript, because it runs before anything is installed.

/**
 * The arguments for `spawn` or `execFile` that start npm, or a command that npm has installed. On Windows that is a batch
 * file, which only a shell runs, and Node.js quotes nothing for a shell.
 */
export function npmCommand(command, parameters, options = {}, platform = process.platform) {
  if (platform !== 'win32') return [command, parameters, options];
  // In quotes, a batch file that is found on the path takes the working folder for its own.
  const quoted = (word) => (/^[\w.-]+$/.test(word) ? word : `"${word}"`);
  const line = [command.replaceAll('/', '\\'), ...parameters].map(quoted).join(' ');
  return [line, [], { ...options, shell: true }];
}

/** The npm package that holds Node.js for a system, and the program in it. */
export function nodeBinary(platform = process.platform, arch = process.arch) {
  if (platform === 'win32') return { name: `node-win-${arch === 'ia32' ? 'x86' : arch}`, file: 'bin/node.exe' };
  const prefix = platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node';
  return { name: `${prefix}-${platform}-${arch}`, file: 'bin/node' };
}
