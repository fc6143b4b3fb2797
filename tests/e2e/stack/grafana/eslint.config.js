import typescript from 'typescript-eslint';

export default [...typescript.configs.strict, { rules: { 'max-len': ['error', 120], eqeqeq: 'error' } }];
