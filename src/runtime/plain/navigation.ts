export * from '../navigation.js';
